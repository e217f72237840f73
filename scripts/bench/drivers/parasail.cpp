// Times parasail's global scan kernels, or with `--variant striped` its striped ones.
#include <parasail.h>

#include "driver.hpp"

int main(int argc, char** argv) {
    const driver::Job job = driver::parse(argc, argv);
    const driver::Scores scores = job.scores();
    const bool striped = job.variant == "striped";
    // The striped kernels can miss the optimum with linear gaps.
    if (scores.two_pieces || (striped && scores.open == 0)) job.unsupported();
    const parasail_matrix_t* matrix = scores.blosum62
                                          ? parasail_matrix_lookup("blosum62")
                                          : parasail_matrix_create(job.symbols().c_str(), scores.match, scores.mismatch);
    const std::string name = std::string(job.cigar ? "nw_trace" : "nw") + (striped ? "_striped" : "_scan");
    parasail_function_t* narrow = parasail_lookup_function((name + "_16").c_str());
    parasail_function_t* wide = parasail_lookup_function((name + "_32").c_str());
    const size_t steepest = std::max(scores.match, scores.extend);

    return driver::run(job, [&](const std::string& query, const std::string& reference) {
        const auto align = [&](parasail_function_t* kernel) {
            return kernel(query.data(), query.size(), reference.data(), reference.size(),
                          scores.open + scores.extend, scores.extend, matrix);
        };
        const bool may_fit_16_bits = (query.size() + reference.size()) * steepest < 30000;
        parasail_result_t* result = align(may_fit_16_bits ? narrow : wide);
        if (parasail_result_is_saturated(result)) parasail_result_free(result), result = align(wide);
        if (job.cigar)
            parasail_cigar_free(parasail_result_get_cigar(result, query.data(), query.size(), reference.data(),
                                                          reference.size(), matrix));
        const int score = parasail_result_get_score(result);
        parasail_result_free(result);
        return score;
    });
}
