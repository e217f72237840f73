// Times KSW2 with no band and no drop-off: `extz2`, or `extd2` for two pieces.
#include <kalloc.h>
#include <ksw2.h>

#include "driver.hpp"

int main(int argc, char** argv) {
    const driver::Job job = driver::parse(argc, argv);
    const driver::Scores scores = job.scores();
    if (scores.blosum62 || -scores.mismatch > 2 * (scores.open + scores.extend)) job.unsupported();

    // Each symbol gets a code of its own. One more is left unused: the last is a wildcard.
    uint8_t codes[256] = {};
    int size = 1;
    for (const unsigned char symbol : job.symbols()) codes[symbol] = size++ - 1;
    std::vector<int8_t> matrix(size * size, scores.mismatch);
    for (int code = 0; code < size; code++) matrix[code * size + code] = scores.match;
    const auto encode = [&](const std::string& text, std::vector<uint8_t>& coded) {
        coded.resize(text.size());
        std::transform(text.begin(), text.end(), coded.begin(), [&](uint8_t c) { return codes[c]; });
    };

    // Only the best cell is approximate with this flag. The last cell, the global score, is exact.
    const int flags = KSW_EZ_APPROX_MAX | (job.cigar ? 0 : KSW_EZ_SCORE_ONLY);
    void* pool = km_init();
    ksw_extz_t result = {};
    std::vector<uint8_t> a, b;
    return driver::run(job, [&](const std::string& query, const std::string& reference) {
        encode(query, a), encode(reference, b);
        if (scores.two_pieces)
            ksw_extd2_sse(pool, a.size(), a.data(), b.size(), b.data(), size, matrix.data(), scores.open,
                          scores.extend, scores.long_open, scores.long_extend, -1, -1, 0, flags, &result);
        else
            ksw_extz2_sse(pool, a.size(), a.data(), b.size(), b.data(), size, matrix.data(), scores.open,
                          scores.extend, -1, -1, 0, flags, &result);
        return result.score;
    });
}
