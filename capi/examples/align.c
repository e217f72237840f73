/* An edit distance, then a batch of local alignments. */
#include <inttypes.h>
#include <pairlane.h>
#include <stdio.h>
#include <stdlib.h>

static void check(int code) {
    if (code != PAIRLANE_OK) {
        fprintf(stderr, "pairlane: %s\n", pairlane_last_error());
        exit(1);
    }
}

int main(void) {
    pairlane_aligner *aligner;
    pairlane_result result;
    check(pairlane_new(NULL, &aligner));
    check(pairlane_align(aligner, "kitten", 6, "sitting", 7, &result));
    printf("distance %" PRIu64 "\n", result.distance);
    pairlane_free(aligner);

    pairlane_options options = PAIRLANE_OPTIONS_INIT;
    options.scoring = PAIRLANE_PRESET;
    options.name = "blastn";
    options.mode = PAIRLANE_LOCAL;
    options.flags = PAIRLANE_CIGAR;
    pairlane_pair pairs[] = {{"CCCGATTACACC", 12, "TGATTACATTT", 11}, {"ACGTACGTAC", 10, "ACGTTCGTAC", 10}};
    pairlane_result results[2];
    check(pairlane_new(&options, &aligner));
    check(pairlane_align_batch(aligner, pairs, 2, results));
    for (int i = 0; i < 2; i++) {
        printf("score %g at %zu..%zu: %s\n", results[i].score, results[i].reference_start, results[i].reference_end,
               results[i].cigar);
    }
    pairlane_free(aligner);
    return 0;
}
