/* Every constant, field and error of the header, against results worked out by hand. */
#undef NDEBUG
#include <assert.h>
#include <pairlane.h>
#include <string.h>

static const pairlane_options DEFAULTS = PAIRLANE_OPTIONS_INIT;
static char cigar[64];

static pairlane_result align(pairlane_options options, const char *query, const char *reference) {
    pairlane_aligner *aligner;
    pairlane_result result;
    assert(pairlane_new(&options, &aligner) == PAIRLANE_OK);
    assert(pairlane_align(aligner, query, strlen(query), reference, strlen(reference), &result) == PAIRLANE_OK);
    strcpy(cigar, result.cigar ? result.cigar : "null");
    pairlane_free(aligner);
    return result;
}

static int refuses(pairlane_options options, int code, const char *words) {
    pairlane_aligner *aligner = (pairlane_aligner *)&options;
    return pairlane_new(&options, &aligner) == code && !aligner && strstr(pairlane_last_error(), words);
}

static pairlane_options scores(uint32_t mode, uint32_t flags) {
    pairlane_options o = DEFAULTS;
    o.scoring = PAIRLANE_SCORES, o.match = 2, o.mismatch = -3, o.gap = -5, o.mode = mode, o.flags = flags;
    return o;
}

static void scorings(void) {
    pairlane_options o = DEFAULTS;
    pairlane_result r = align(o, "kitten", "SITTING");
    assert(r.found && r.distance == 3 && r.score == -3 && !r.reverse && !strcmp(cigar, "null"));
    o.scoring = PAIRLANE_INDEL;
    assert(align(o, "kitten", "sitting").distance == 5);
    o.scoring = PAIRLANE_HAMMING;
    assert(align(o, "ACGT", "CGTA").distance == 4 && !align(o, "ACGT", "ACG").found);
    o.scoring = PAIRLANE_COSTS, o.mismatch = 4, o.gap = 2, o.gap_open = 6;
    assert(align(o, "ACGGGGGGT", "TCT").distance == 4 + 6 + 6 * 2);
    o.long_open = 8, o.long_gap = 1;
    assert(align(o, "ACGGGGGGT", "TCT").distance == 4 + 8 + 6);
    o = scores(PAIRLANE_GLOBAL, 0), o.gap = -0.5, o.gap_open = 4;
    assert(align(o, "GATTACA", "GATACA").score == 7.5);
    o.min_score = 7.5;
    assert(align(o, "GATTACA", "GATACA").found);
    o.min_score = 7.51;
    assert(!align(o, "GATTACA", "GATACA").found);
    o = DEFAULTS, o.scoring = PAIRLANE_MATRIX, o.name = "blosum62", o.gap = -4;
    assert(align(o, "WC", "WAC").score == 11 - 4 + 9);
}

static void modes_and_flags(void) {
    pairlane_options o = DEFAULTS;
    o.mode = PAIRLANE_PREFIX;
    assert(align(o, "ACT", "CGACTGAC").distance == 2);
    o.mode = PAIRLANE_INFIX, o.strands = PAIRLANE_BOTH, o.flags = PAIRLANE_CIGAR;
    pairlane_result r = align(o, "CAGT", "CCACTGCC");
    assert(r.reverse && r.reference_start == 2 && r.reference_end == 6 && !strcmp(cigar, "4="));
    o = DEFAULTS, o.strands = PAIRLANE_REVERSE;
    assert(align(o, "AAC", "AAC").distance == 3);
    o = DEFAULTS, o.flags = PAIRLANE_IUPAC;
    assert(align(o, "ANa", "ACA").distance == 0);
    o.flags = PAIRLANE_CASE_SENSITIVE;
    assert(align(o, "ANa", "ACA").distance == 2);

    r = align(scores(PAIRLANE_LOCAL, 0), "CCCGATTACACC", "TGATTACATTT");
    assert(r.score == 14 && r.query_start == 3 && r.query_end == 10 && r.reference_start == 1 && r.reference_end == 8);
    r = align(scores(PAIRLANE_LOCAL, PAIRLANE_SCORE_ONLY), "CCCGATTACACC", "TGATTACATTT");
    assert(r.score == 14 && r.query_end == 0);
    assert(align(scores(PAIRLANE_OVERLAP, 0), "TTACGA", "ACGACC").score == 8);
    assert(align(scores(PAIRLANE_EXTEND, 0), "TACGATT", "GACGACC").score == 5);
    assert(align(scores(PAIRLANE_GLOBAL, PAIRLANE_FREE_QUERY_START), "TTACG", "ACG").score == 6);
    assert(align(scores(PAIRLANE_GLOBAL, PAIRLANE_FREE_QUERY_END), "ACGTT", "ACG").score == 6);
    assert(align(scores(PAIRLANE_GLOBAL, PAIRLANE_FREE_REFERENCE_START), "ACG", "TTACG").score == 6);
    assert(align(scores(PAIRLANE_GLOBAL, PAIRLANE_FREE_REFERENCE_END), "ACG", "ACGTT").score == 6);
}

static void batches(void) {
    enum { COUNT = 300 };
    pairlane_pair pairs[COUNT];
    pairlane_result results[COUNT];
    const char *expected[] = {"*", "1I", "2I"};
    pairlane_aligner *aligner;
    pairlane_options o = DEFAULTS;
    o.flags = PAIRLANE_CIGAR, o.max_distance = 2;
    for (size_t i = 0; i < COUNT; i++) pairs[i] = (pairlane_pair){"ACGT", i % 4, NULL, 0};
    assert(pairlane_new(&o, &aligner) == PAIRLANE_OK);
    assert(pairlane_align_batch(aligner, NULL, 0, NULL) == PAIRLANE_OK);

    pairs[7].query = "A T";
    assert(pairlane_align_batch(aligner, pairs, COUNT, results) == PAIRLANE_ERROR_SEQUENCE);
    assert(strstr(pairlane_last_error(), "query 7, position 1"));
    pairs[7].query = NULL;
    assert(pairlane_align_batch(aligner, pairs, COUNT, results) == PAIRLANE_ERROR_ARGUMENT);
    pairs[7].query = "ACG";
    assert(pairlane_align_batch(aligner, pairs, COUNT, NULL) == PAIRLANE_ERROR_ARGUMENT);
    assert(pairlane_align_batch(aligner, NULL, COUNT, results) == PAIRLANE_ERROR_ARGUMENT);
    assert(pairlane_align_batch(NULL, pairs, COUNT, results) == PAIRLANE_ERROR_ARGUMENT);
    assert(pairlane_align(aligner, "A", (size_t)-1, "A", 1, results) == PAIRLANE_ERROR_ARGUMENT);

    assert(pairlane_align_batch(aligner, pairs, COUNT, results) == PAIRLANE_OK);
    for (size_t i = 0; i < COUNT; i++) {
        pairlane_result r = results[i];
        assert(i % 4 == 3 ? !r.found && !r.cigar : r.found && r.distance == i % 4 && !strcmp(r.cigar, expected[i % 4]));
    }
    pairlane_free(aligner);
    pairlane_free(NULL);
}

static void bad_options(void) {
    pairlane_options o = {0};
    assert(refuses(o, PAIRLANE_ERROR_ARGUMENT, "PAIRLANE_OPTIONS_INIT"));
    assert(pairlane_new(NULL, NULL) == PAIRLANE_ERROR_ARGUMENT);
    assert(refuses(scores(6, 0), PAIRLANE_ERROR_ARGUMENT, "mode 6"));
    assert(refuses(scores(0, 1 << 8), PAIRLANE_ERROR_ARGUMENT, "flags 0x100"));
    o = DEFAULTS, o.mode = PAIRLANE_LOCAL;
    assert(refuses(o, PAIRLANE_ERROR_SETTINGS, "mode=\"local\" needs a score"));
    o = DEFAULTS, o.gap = 2;
    assert(refuses(o, PAIRLANE_ERROR_SETTINGS, "this scoring lacks"));
    o.scoring = PAIRLANE_COSTS, o.mismatch = 0.5;
    assert(refuses(o, PAIRLANE_ERROR_SETTINGS, "whole numbers"));
    o = DEFAULTS, o.scoring = PAIRLANE_PRESET;
    assert(refuses(o, PAIRLANE_ERROR_SETTINGS, "need a name"));
    o.name = "blast";
    assert(refuses(o, PAIRLANE_ERROR_SETTINGS, "blastn"));
    o = DEFAULTS, o.min_score = 3;
    assert(refuses(o, PAIRLANE_ERROR_SETTINGS, "min_score needs"));
    o = scores(PAIRLANE_GLOBAL, 0), o.long_open = 24, o.long_gap = 1;
    assert(refuses(o, PAIRLANE_ERROR_SETTINGS, "needs gap_open"));
}

static void options_by_name(void) {
    pairlane_aligner *aligner;
    pairlane_result r;
    pairlane_options o = scores(PAIRLANE_GLOBAL, 0);
    o.long_open = 6, o.long_gap = 1;
    assert(pairlane_new_with(&o, "gap_open=0 iupac", &aligner) == PAIRLANE_OK);
    assert(pairlane_align(aligner, "NC", 2, "ATTTC", 5, &r) == PAIRLANE_OK && r.score == 4 - 6 - 3);
    pairlane_free(aligner);
    assert(pairlane_new_with(NULL, "cigar gaps=right", &aligner) == PAIRLANE_OK);
    assert(pairlane_align(aligner, "GATACA", 6, "GATTACA", 7, &r) == PAIRLANE_OK && !strcmp(r.cigar, "3=1D3="));
    pairlane_free(aligner);
    assert(pairlane_new_with(NULL, "metric=hamming mode=infix exact_suffix=2", &aligner) == PAIRLANE_OK);
    assert(pairlane_align(aligner, "ACTGG", 5, "ACTGATTTGG", 10, &r) == PAIRLANE_OK && r.reference_start == 5);
    assert(pairlane_align(aligner, "ACTGG", 5, "ACTGA", 5, &r) == PAIRLANE_OK && !r.found);
    pairlane_free(aligner);
    assert(pairlane_new_with(NULL, "colour=red", &aligner) == PAIRLANE_ERROR_ARGUMENT && !aligner);
    assert(pairlane_new_with(NULL, "mode", &aligner) == PAIRLANE_ERROR_SETTINGS);
    assert(pairlane_new_with(NULL, "ungap", &aligner) == PAIRLANE_ERROR_SETTINGS);
    assert(pairlane_new_with(NULL, "costs=../data/transitions.tsv", &aligner) == PAIRLANE_ERROR_SETTINGS);
    assert(strstr(pairlane_last_error(), "not in this interface"));
}

int main(void) {
    assert(!*pairlane_last_error() && strchr(pairlane_version(), '.'));
    scorings();
    modes_and_flags();
    batches();
    bad_options();
    options_by_name();
    return 0;
}
