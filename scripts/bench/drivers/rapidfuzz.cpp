// Times rapidfuzz-cpp. `--variant banded` gives it a low score hint, which turns on band doubling.
#include <numeric>
#include <rapidfuzz/distance/Indel.hpp>
#include <rapidfuzz/distance/Levenshtein.hpp>

#include "driver.hpp"

// Every query against every reference, with each query in a SIMD lane of `scorer`.
template <class Scorer>
int cross(const driver::Job& job, Scorer scorer) {
    for (const auto& query : job.queries) scorer.insert(query);
    std::vector<size_t> found(scorer.result_count());
    return driver::run_batches(job, 1, [&](size_t at, size_t) {
        scorer.distance(found.data(), found.size(), job.references[at]);
        return std::accumulate(found.begin(), found.begin() + job.queries.size(), 0LL);
    });
}

int cross(const driver::Job& job) {
    using namespace rapidfuzz::experimental;
    size_t longest = 0;
    for (const auto& query : job.queries) longest = std::max(longest, query.size());
    if (longest <= 64) return cross(job, MultiLevenshteinShort<64>(job.queries.size()));
    return cross(job, MultiLevenshteinLong(job.queries.size(), longest));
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
            return rapidfuzz::levenshtein_editops(query, reference, {1, 1, 1}, hint).size();
        });
    if (job.task == "indel" && hint == none)
        return driver::run(job, [](Text query, Text reference) {
            return rapidfuzz::indel_distance(query, reference);
        });
    job.unsupported();
}
