// The part that the C++ peers' drivers share: arguments, reading, timing and the result line.
// docs/performance/running.md describes the protocol.
#pragma once

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <limits>
#include <string>
#include <vector>

namespace driver {

[[noreturn]] inline void fail(const std::string& message, int status = 1) {
    std::fprintf(stderr, "%s\n", message.c_str());
    std::exit(status);
}

// A gap of k symbols has the penalty open + k * extend, or that of the long piece if it is less.
struct Scores {
    bool blosum62 = false, two_pieces = false;
    int match = 0, mismatch = 0, open = 0, extend = 0, long_open = 0, long_extend = 0;
};

struct Job {
    std::string task;
    std::vector<int> weights;  // The numbers after the task's colon.
    std::string variant, mode = "global";
    bool cross = false, cigar = false;
    size_t limit = std::numeric_limits<size_t>::max();
    double seconds = std::numeric_limits<double>::infinity();
    std::vector<std::string> queries, references;

    [[noreturn]] void unsupported() const { fail("unsupported task: " + task, 3); }

    // The weights of the task `scores` or `blosum62`. Any other task is unsupported.
    Scores scores() const {
        const bool blosum62 = task == "blosum62";
        std::vector<int> all = weights;
        if (blosum62) all.insert(all.begin(), {0, 0});
        const size_t count = all.size();
        if ((task != "scores" && !blosum62) || (count != 3 && count != 4 && count != 6)) unsupported();
        all.resize(6);
        return {blosum62, count == 6, all[0], all[1], all[3], -all[2], all[4], all[5]};
    }

    // Each symbol that the sequences have, once.
    std::string symbols() const {
        bool seen[256] = {};
        for (const auto* side : {&queries, &references})
            for (const std::string& sequence : *side)
                for (const unsigned char symbol : sequence) seen[symbol] = true;
        std::string found;
        for (int symbol = 0; symbol < 256; symbol++)
            if (seen[symbol]) found += char(symbol);
        return found;
    }
};

// Reads the workloads' own layout: FASTA or FASTQ with each sequence on one line.
inline std::vector<std::string> read(const std::string& path, size_t limit) {
    std::ifstream file(path);
    if (!file) fail("cannot open " + path);
    std::vector<std::string> sequences;
    for (std::string line; sequences.size() < limit && std::getline(file, line);) {
        const bool fastq = line[0] == '@';
        if (!fastq && line[0] != '>') fail(path + ": expected one line for each sequence");
        std::getline(file, line);
        sequences.push_back(line);
        if (fastq) std::getline(file, line), std::getline(file, line);
    }
    return sequences;
}

inline Job parse(int argc, char** argv) {
    Job job;
    std::vector<std::string> words;
    for (int i = 1; i < argc; i++) {
        const std::string word = argv[i];
        const bool has_value = i + 1 < argc;
        if (word == "--cross") job.cross = true;
        else if (word == "--cigar") job.cigar = true;
        else if (word == "--limit" && has_value) job.limit = std::stoul(argv[++i]);
        else if (word == "--seconds" && has_value) job.seconds = std::stod(argv[++i]);
        else if (word == "--variant" && has_value) job.variant = argv[++i];
        else if (word == "--mode" && has_value) job.mode = argv[++i];
        else words.push_back(word);
    }
    if (words.size() != 3)
        fail("usage: TASK QUERY REFERENCE [--cross] [--cigar] [--mode NAME] [--limit N] [--seconds S]", 2);
    size_t at = words[0].find(':');
    job.task = words[0].substr(0, at);
    job.cigar |= job.task == "cigar";
    for (; at != std::string::npos; at = words[0].find(',', at + 1))
        job.weights.push_back(std::stoi(words[0].substr(at + 1)));
    job.queries = read(words[1], job.cross ? std::numeric_limits<size_t>::max() : job.limit);
    job.references = read(words[2], job.limit);
    if (!job.cross && job.queries.size() != job.references.size()) fail("unequal record counts");
    return job;
}

inline double now(clockid_t clock) {
    timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

// Times `sum_of(first, last)` over the job's references, `batch` at a time, and prints the result line.
template <class Sum>
int run_batches(const Job& job, size_t batch, Sum sum_of) {
    // The clock is read once in this many bases, so that reading it costs short pairs nothing.
    const size_t bases_between_checks = 20000;
    const double cpu = now(CLOCK_THREAD_CPUTIME_ID), wall = now(CLOCK_MONOTONIC);
    long long sum = 0;
    size_t count = 0, bases = 0;
    while (count < job.references.size()) {
        const size_t last = std::min(count + batch, job.references.size());
        sum += sum_of(count, last);
        while (count < last) bases += job.references[count++].size();
        if (bases < bases_between_checks) continue;
        bases = 0;
        if (now(CLOCK_MONOTONIC) - wall > job.seconds) break;
    }
    std::printf("count=%zu sum=%lld wall=%.6f cpu=%.6f\n", count, sum, now(CLOCK_MONOTONIC) - wall,
                now(CLOCK_THREAD_CPUTIME_ID) - cpu);
    return 0;
}

// The same for a peer that takes one pair at a time: `score(query, reference)`.
template <class Score>
int run(const Job& job, Score score) {
    return run_batches(job, 1, [&](size_t at, size_t) -> long long {
        if (!job.cross) return score(job.queries[at], job.references[at]);
        long long sum = 0;
        for (const std::string& query : job.queries) sum += score(query, job.references[at]);
        return sum;
    });
}

}  // namespace driver
