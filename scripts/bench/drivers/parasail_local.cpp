// Times parasail's local and overlap kernels. `--variant` is scan or striped, then _16 or _sat.
#include <parasail.h>

#include "driver.hpp"

// Frees `result`. parasail's overlaps cannot be empty, so they may score less than the empty one's 0.
static int score_of(parasail_result_t* result) {
    if (parasail_result_is_saturated(result)) driver::fail("a score is too large for this variant", 3);
    const int score = parasail_result_get_score(result);
    parasail_result_free(result);
    return std::max(score, 0);
}

int main(int argc, char** argv) {
    const driver::Job job = driver::parse(argc, argv);
    const driver::Scores scores = job.scores();
    const size_t cut = job.variant.find('_');
    const bool has_mode = job.mode == "local" || job.mode == "overlap";
    if (!has_mode || cut == std::string::npos || scores.two_pieces || (job.cross && job.cigar)) job.unsupported();
    const std::string layout = job.variant.substr(0, cut), width = job.variant.substr(cut);
    // The striped kernels can miss the optimum with linear gaps.
    if (layout == "striped" && scores.open == 0) job.unsupported();
    const parasail_matrix_t* matrix = scores.blosum62
                                          ? parasail_matrix_lookup("blosum62")
                                          : parasail_matrix_create(job.symbols().c_str(), scores.match, scores.mismatch);
    const std::string name = std::string(job.mode == "local" ? "sw_" : "sg_") + (job.cigar ? "trace_" : "") + layout;
    const int open = scores.open + scores.extend;

    if (job.cross) {
        parasail_pfunction_t* kernel = parasail_lookup_pfunction((name + "_profile" + width).c_str());
        parasail_pcreator_t* create = width == "_sat" ? parasail_profile_create_sat : parasail_profile_create_16;
        std::vector<parasail_profile_t*> profiles;
        return driver::run_batches(job, 64, [&](size_t first, size_t last) {
            long long sum = 0;
            for (size_t query = 0; query < job.queries.size(); query++) {
                if (first == 0) profiles.push_back(create(job.queries[query].data(), job.queries[query].size(), matrix));
                for (size_t at = first; at < last; at++) {
                    const std::string& reference = job.references[at];
                    sum += score_of(kernel(profiles[query], reference.data(), reference.size(), open, scores.extend));
                }
            }
            return sum;
        });
    }
    parasail_function_t* kernel = parasail_lookup_function((name + width).c_str());
    return driver::run(job, [&](const std::string& query, const std::string& reference) {
        parasail_result_t* result =
            kernel(query.data(), query.size(), reference.data(), reference.size(), open, scores.extend, matrix);
        if (job.cigar && !parasail_result_is_saturated(result))
            parasail_cigar_free(parasail_result_get_cigar(result, query.data(), query.size(), reference.data(),
                                                          reference.size(), matrix));
        return score_of(result);
    });
}
