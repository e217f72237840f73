// Times SeqAn's vectorised alignment: a pair in each 16-bit lane, the pairs sorted by length.
#include <seqan/align.h>
#include <seqan/align_parallel.h>

#include <array>
#include <cmath>
#include <numeric>

#include "driver.hpp"

// Plain characters, as SeqAn's own alphabets turn the symbols that they lack into others.
using Text = seqan::CharString;
using Scheme = seqan::Score<int16_t, seqan::Simple>;

static long long align(seqan::StringSet<Text>& queries, seqan::StringSet<Text>& references,
                       const Scheme& scheme, const std::string& mode, bool cigar) {
    const bool local = mode == "local";
    seqan::String<int16_t> scores;
    if (cigar) {
        seqan::StringSet<seqan::Gaps<Text>> rows, columns;
        resize(rows, length(queries)), resize(columns, length(queries));
        for (size_t i = 0; i < length(queries); i++)
            setSource(rows[i], queries[i]), setSource(columns[i], references[i]);
        scores = local ? localAlignment(columns, rows, scheme, seqan::AffineGaps())
                       : globalAlignment(columns, rows, scheme);
    } else {
        const seqan::ExecutionPolicy<seqan::Serial, seqan::Vectorial> policy;
        const seqan::AlignConfig<true, true, true, true> free_ends;
        scores = local               ? localAlignmentScore(policy, references, queries, scheme)
                 : mode == "overlap" ? globalAlignmentScore(policy, references, queries, scheme, free_ends)
                                     : globalAlignmentScore(policy, references, queries, scheme);
    }
    return std::accumulate(begin(scores), end(scores), 0LL);
}

int main(int argc, char** argv) {
    const driver::Job job = driver::parse(argc, argv);
    const driver::Scores scores = job.scores();
    const bool has_mode = job.mode == "global" || job.mode == "local" || (job.mode == "overlap" && !job.cigar);
    if (scores.blosum62 || scores.two_pieces || job.cross || !has_mode) job.unsupported();
    // SeqAn takes half of the lowest value as minus infinity, and does not notice an overflow.
    const size_t steepest = std::max({scores.match, -scores.mismatch, scores.extend});
    for (const auto* side : {&job.queries, &job.references})
        for (const std::string& sequence : *side)
            if ((sequence.size() + 2) * steepest + 2 * scores.open >= 1 << 14) job.unsupported();
    const Scheme scheme(scores.match, scores.mismatch, -scores.extend, -scores.open - scores.extend);

    // The more pairs are sorted together, the fuller the lanes, so only a time limit cuts them short.
    const size_t batch = std::isinf(job.seconds) ? job.references.size() : 2048, chunk = 256;
    seqan::StringSet<Text> queries, references;
    return driver::run_batches(job, batch, [&](size_t first, size_t last) {
        std::vector<std::array<size_t, 3>> order;
        for (size_t i = first; i < last; i++) order.push_back({job.references[i].size(), job.queries[i].size(), i});
        std::sort(order.begin(), order.end());
        long long sum = 0;
        for (size_t at = 0; at < order.size(); at += chunk) {
            const size_t count = std::min(chunk, order.size() - at);
            resize(queries, count), resize(references, count);
            for (size_t i = 0; i < count; i++)
                queries[i] = job.queries[order[at + i][2]], references[i] = job.references[order[at + i][2]];
            sum += align(queries, references, scheme, job.mode, job.cigar);
        }
        return sum;
    });
}
