// Times WFA2-lib with its heuristic off, so that its answers are exact.
#include <cstdint>
#include <numeric>

#include "driver.hpp"

extern "C" {
#include <wavefront/wavefront_align.h>
}

// Sets the smallest penalties that rank alignments as `scores` do (Eizenga and Paten 2022), in the
// simplest metric that holds them. Returns what a penalty of 1 takes from twice the score.
static int set_penalties(const driver::Scores& scores, wavefront_aligner_attr_t& attributes) {
    std::vector<int> all = {2 * (scores.match - scores.mismatch), 2 * scores.open, 2 * scores.extend + scores.match};
    if (scores.two_pieces) all.insert(all.end(), {2 * scores.long_open, 2 * scores.long_extend + scores.match});
    const int unit = std::accumulate(all.begin(), all.end(), 0, std::gcd<int, int>);
    for (int& penalty : all) penalty /= unit;
    const int mismatch = all[0], open = all[1], extend = all[2];
    if (scores.two_pieces) {
        attributes.distance_metric = gap_affine_2p;
        attributes.affine2p_penalties = {0, mismatch, open, extend, all[3], all[4]};
    } else if (open > 0) {
        attributes.distance_metric = gap_affine;
        attributes.affine_penalties = {0, mismatch, open, extend};
    } else {
        attributes.distance_metric = extend > 1 ? gap_linear : mismatch == 1 ? edit : indel;
        attributes.linear_penalties = {0, mismatch, extend};
    }
    return unit;
}

int main(int argc, char** argv) {
    const driver::Job job = driver::parse(argc, argv);
    const bool is_distance = job.task == "edit" || job.task == "cigar" || job.task == "indel";
    const driver::Scores scores = is_distance ? driver::Scores() : job.scores();
    if (scores.blosum62) job.unsupported();
    wavefront_aligner_attr_t attributes = wavefront_aligner_attr_default;
    attributes.distance_metric = job.task == "indel" ? indel : edit;
    const int unit = is_distance ? 0 : set_penalties(scores, attributes);
    attributes.alignment_scope = job.cigar ? compute_alignment : compute_score;
    attributes.heuristic.strategy = wf_heuristic_none;
    wavefront_aligner_t* aligner = wavefront_aligner_new(&attributes);
    return driver::run(job, [&](const std::string& query, const std::string& reference) {
        wavefront_align(aligner, query.data(), query.size(), reference.data(), reference.size());
        const int penalty = std::abs(aligner->cigar->score), symbols = query.size() + reference.size();
        return is_distance ? penalty : (scores.match * symbols - unit * penalty) / 2;
    });
}
