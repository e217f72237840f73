$schema: https://json-schema.org/draft/2020-12/schema
description: The rows of the sample sheet, by their lines
type: object
additionalProperties:
  description: A row of the sample sheet, without its empty cells. Other columns are ignored.
  type: object
  required: [sample, query]
  patternProperties:
    "(?i)^(?!(?-i:reference|from|command|args)$)\\s*(ref(erence)?s?|from|commands?|arg(ument)?s?|options?)\\s*$":
      description: This heading is misspelt; the columns are reference, from, command and args
      not: {}
  properties:
    sample:
      description: A name for the sample's files, without any of `/ { } < >`
      type: string
      pattern: "^[^/{}<>]+$"
    query:
      description: A file of sequences
      type: string
    reference:
      description: A file of sequences; without it, the one-file form of the command runs
      type: string
    from:
      description: For `pairs`, a PAF or a table of names that says which pairs to compare
      type: string
    command:
      description: Replaces the configuration's `command`
      enum: [pairs, cross, rotate]
    args:
      description: Replaces the configuration's `args`
      type: string
    unnamed column:
      description: The row has more cells than the header
      not: {}
