/* pairlane: exact distances, scores and alignments for pairs of sequences. MIT OR Apache-2.0. */
#ifndef PAIRLANE_H
#define PAIRLANE_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What a call returns. After any other than PAIRLANE_OK, pairlane_last_error tells the cause. */
enum {
    PAIRLANE_OK = 0,
    PAIRLANE_ERROR_ARGUMENT = 1, /* a null pointer, or a value that this header lacks */
    PAIRLANE_ERROR_SETTINGS = 2, /* options that contradict each other, or weights that are not valid */
    PAIRLANE_ERROR_SEQUENCE = 3, /* a symbol that cannot be scored, or 2^30 symbols or more */
    PAIRLANE_ERROR_INTERNAL = 4  /* a bug. The aligner can then only be freed */
};

enum {
    PAIRLANE_EDIT = 0,   /* Levenshtein distance */
    PAIRLANE_INDEL = 1,  /* insertions and deletions only */
    PAIRLANE_COSTS = 2,  /* a weighted distance: mismatch and gap, in whole numbers */
    PAIRLANE_SCORES = 3, /* a score: match, mismatch and gap, with up to two decimals */
    PAIRLANE_MATRIX = 4, /* a score: the matrix `name`, such as "blosum62", and gap */
    PAIRLANE_PRESET = 5, /* a score: all the weights of the tool `name`, such as "map-ont" */
    PAIRLANE_HAMMING = 6 /* substitutions only: a pair that needs a gap is beyond every bound */
};

enum {
    PAIRLANE_GLOBAL = 0,
    PAIRLANE_PREFIX = 1, /* the whole query against a prefix of the reference: edlib's SHW */
    PAIRLANE_INFIX = 2,  /* the whole query against any substring of it: edlib's HW */
    PAIRLANE_LOCAL = 3,  /* this mode and the next two need a score */
    PAIRLANE_OVERLAP = 4,
    PAIRLANE_EXTEND = 5
};

enum { PAIRLANE_FORWARD = 0, PAIRLANE_REVERSE = 1, PAIRLANE_BOTH = 2 };

enum {
    PAIRLANE_CIGAR = 1 << 0,
    PAIRLANE_IUPAC = 1 << 1,
    PAIRLANE_CASE_SENSITIVE = 1 << 2,
    PAIRLANE_SCORE_ONLY = 1 << 3,       /* in the local, overlap and extend modes and with free ends, no ranges */
    PAIRLANE_FREE_QUERY_START = 1 << 4, /* the free ends need global mode and a score */
    PAIRLANE_FREE_QUERY_END = 1 << 5,
    PAIRLANE_FREE_REFERENCE_START = 1 << 6,
    PAIRLANE_FREE_REFERENCE_END = 1 << 7
};

/* Start from PAIRLANE_OPTIONS_INIT, which is the global edit distance. A weight that the scoring lacks stays 0. */
typedef struct {
    size_t size;      /* of this structure, so that it can grow */
    uint32_t scoring; /* PAIRLANE_EDIT and so on */
    uint32_t mode;    /* PAIRLANE_GLOBAL and so on */
    uint32_t strands; /* of the query: PAIRLANE_FORWARD and so on */
    uint32_t flags;   /* PAIRLANE_CIGAR and so on, or-ed together */
    const char *name;
    double match, mismatch, gap; /* costs are positive; the scores of penalties are negative */
    double gap_open;             /* a gap of k symbols has the penalty gap_open + k * |gap| */
    double long_open, long_gap;  /* with gap_open, unless both are 0: or long_open + k * long_gap, where that is less */
    uint64_t max_distance;       /* an inclusive bound, which saves work; UINT64_MAX for none */
    double min_score;            /* the same for a score; -INFINITY for none */
} pairlane_options;

#define PAIRLANE_OPTIONS_INIT {sizeof(pairlane_options), 0, 0, 0, 0, NULL, 0, 0, 0, 0, 0, 0, UINT64_MAX, -INFINITY}

/* Printable ASCII, with no need of a terminating zero. A pointer may be null where its length is 0. */
typedef struct {
    const char *query;
    size_t query_length;
    const char *reference;
    size_t reference_length;
} pairlane_pair;

typedef struct {
    int32_t found;     /* 0 beyond the bound, and then all else is 0 */
    int32_t reverse;   /* whether it is the query's reverse complement that is aligned */
    uint64_t distance; /* 0 under a score */
    double score;      /* under a distance, minus that */
    size_t query_start, query_end, reference_start, reference_end; /* 0-based, half-open, on the forward strands */
    const char *cigar; /* with PAIRLANE_CIGAR, else null. It lasts until the aligner's next call */
} pairlane_result;

/* It keeps its buffers, so make one for each thread and reuse it. */
typedef struct pairlane_aligner pairlane_aligner;

/* Sets *aligner, to null on an error. Null options are the default ones. */
int pairlane_new(const pairlane_options *options, pairlane_aligner **aligner);

/* The same, with more of the command's options by name and with spaces between, such as "gaps=right iupac". */
int pairlane_new_with(const pairlane_options *options, const char *more, pairlane_aligner **aligner);

/* Does nothing for null. */
void pairlane_free(pairlane_aligner *aligner);

/* The best alignment of one pair. */
int pairlane_align(pairlane_aligner *aligner, const char *query, size_t query_length, const char *reference,
                   size_t reference_length, pairlane_result *result);

/* Fills `count` results. Short pairs are several times faster in batches of a few thousand. */
int pairlane_align_batch(pairlane_aligner *aligner, const pairlane_pair *pairs, size_t count, pairlane_result *results);

/* The message of this thread's last error, which lasts until its next one. Never null. */
const char *pairlane_last_error(void);

/* Such as "0.2.0". */
const char *pairlane_version(void);

#ifdef __cplusplus
}
#endif
#endif
