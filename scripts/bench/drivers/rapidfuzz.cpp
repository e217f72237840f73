// Times rapidfuzz-cpp. `--variant banded` gives it a low score hint, which turns on band doubling.
#include <numeric>
#include <rapidfuzz/distance/Indel.hpp>
#include <rapidfuzz/distance/Levenshtein.hpp>

#include "driver.hpp"

// Every query against every reference, with the queries prepared once, and in SIMD lanes if each fits a word.
int cross(const driver::Job& job) {
    const auto& queries = job.queries;
#ifdef RAPIDFUZZ_SIMD
    if (std::all_of(queries.begin(), queries.end(), [](const auto& query) { return query.size() <= 64; })) {
        rapidfuzz::experimental::MultiLevenshtein<64> scorer(queries.size());
        for (const auto& query : queries) scorer.insert(query);
        std::vector<size_t> found(scorer.result_count());
        return driver::run_batches(job, 1, [&](size_t at, size_t) {
            scorer.distance(found.data(), found.size(), job.references[at]);
            return std::accumulate(found.begin(), found.begin() + queries.size(), 0LL);
        });
    }
#endif
    const std::vector<rapidfuzz::CachedLevenshtein<char>> scorers(queries.begin(), queries.end());
    return driver::run_batches(job, 1, [&](size_t at, size_t) {
        long long sum = 0;
        for (const auto& scorer : scorers) sum += scorer.distance(job.references[at]);
        return sum;
    });
}

int main(int argc, char** argv) {
    using Text = const std::string&;
    const driver::Job job = driver::parse(argc, argv);
    const size_t none = std::numeric_limits<size_t>::max();
    const size_t hint = job.variant == "banded" ? 31 : none;
    if (job.task == "edit" && job.cross) return cross(job);
    if (job.task == "edit")
        return driver::run(job, [&](Text query, Text reference) {
            return rapidfuzz::levenshtein_distance(query, reference, {1, 1, 1}, none, hint);
        });
    if (job.task == "cigar")
        return driver::run(job, [&](Text query, Text reference) {
            return rapidfuzz::levenshtein_editops(query, reference, hint).size();
        });
    if (job.task == "indel" && hint == none)
        return driver::run(job, [](Text query, Text reference) {
            return rapidfuzz::indel_distance(query, reference);
        });
    job.unsupported();
}
