// Reads the sample sheet.

// The [ meta, query, reference, files that meta.args names, command ] of each row. `command` and `args` are for the
// rows that give none.
def readSamples(sheet, command, args) {
    def samples = readRows(sheet).collect { row ->
        if (!row.sample || !row.query) {
            error("Each row of the sample sheet needs a `sample` and a `query`: ${row}")
        }
        if (!row.args && args.toString() == 'true') {
            error("--args has no value. Join it to its options with `=`, as in --args='--cigar'")
        }
        def options = withStagedFiles(shellWords(row.args ?: args) + (row['from'] ? ['--from', row['from']] : []))
        def meta = [id: fileName(row.sample), args: options.words.collect { word -> shellQuote(word) }.join(' ')]
        [meta, inputFile(row.query), row.reference ? inputFile(row.reference) : [], options.files, row.command ?: command]
    }
    def repeated = samples.countBy { sample -> sample[0].id }.find { _id, count -> count > 1 }
    if (repeated) {
        error("Sample ${repeated.key} is listed twice")
    }
    if (!samples) {
        error("${sheet}: no sample is listed")
    }
    return samples
}

// Each row as a map from heading to cell. `splitCsv` would drop extra cells, and refuse a doubled quote.
def readRows(sheet) {
    def lines = sheet.getText('UTF-8').replaceFirst('^\\x{FEFF}', '').readLines().findAll { line -> line.trim() }
    def table = lines.collect { line -> line.split('\t').collect { cell -> unquoted(cell) } }
    def misspelt = (table.take(1).flatten() - ['reference', 'from', 'command', 'args']).find { heading ->
        heading ==~ '(?i)\\s*(ref(erence)?s?|from|commands?|arg(ument)?s?|options?)\\s*'
    }
    if (misspelt) {
        error("The heading '${misspelt}' is misspelt; the columns are reference, from, command and args")
    }
    return table.drop(1).collect { cells ->
        if (cells.size() > table[0].size()) {
            error("A row of the sample sheet has more cells than the header: ${cells}")
        }
        // Nobody sees a blank around a path in a spreadsheet.
        [table[0], cells].transpose().collectEntries { heading, cell ->
            [heading, heading in ['query', 'reference', 'from'] ? cell.trim() : cell]
        }
    }
}

// A cell without the quotes that a spreadsheet or R puts around it.
def unquoted(cell) {
    return cell ==~ '"([^"]|"")*"' ? cell.substring(1, cell.length() - 1).replace('""', '"') : cell
}

// Splits options into words as a shell does, but expands and runs nothing.
def shellWords(options) {
    def part = '\'([^\']*)\'|"((?:[^"\\\\]|\\\\.)*)"|\\\\(.)|([^\\s\'"\\\\]+)'
    def text = options.toString()
    if (text.replaceAll(part, '').trim()) {
        error("These options have a quote that is not closed: ${text}")
    }
    return text.findAll("(?:${part})+").collect { word ->
        word.replaceAll(part) { _all, single, twice, escaped, plain ->
            twice?.replaceAll('\\\\(["\\\\])', '$1') ?: single ?: escaped ?: plain ?: ''
        }
    }
}

// One word of a shell command, whatever characters it has.
def shellQuote(text) {
    return "'" + text.replace("'", "'\\''") + "'"
}

// The `files` that the options name, and the `words` with the name that each file has in a task's folder.
def withStagedFiles(words) {
    def takesFile = ['--costs', '--matrix', '--from']
    def apart = words.collectMany { word -> word.split('=', 2)[0] in takesFile ? word.split('=', 2).toList() : [word] }
    def files = []
    def staged = apart.withIndex().collect { word, index ->
        // Three costs and the name of a matrix are no files. The command reports a file that is missing.
        if (index == 0 || !(apart[index - 1] in takesFile) || !word || !file(word, glob: false).exists()) {
            return word
        }
        files.add(inputFile(word))
        // Only with a folder before it can a file have the name of a built-in matrix.
        return word.contains('/') ? "./${files.last().name}".toString() : word
    }
    return [words: staged, files: files]
}

// Nextflow stages files with shell commands that expand `$name`, `{a,b}` and wildcards.
def expansions() {
    return '[$](?=[\\w{\\[$*@#?-])|[{](?=.*(,|[.][.]).*[}])'
}

// A file that Nextflow can stage, with no other file in its place.
def inputFile(name) {
    def path = file(name, checkIfExists: true, glob: false)
    def isPattern = name =~ '[*?]|\\[.+\\]' && files(name).any { match -> match != path }
    if (isPattern || path.toString() =~ expansions()) {
        error("Nextflow cannot stage ${path}, since a shell would expand that name. Rename the file")
    }
    return path
}

// The name of a sample's files.
def fileName(sample) {
    def name = sample.replaceAll("/|${expansions()}", '_')
    if (name != sample) {
        log.warn("Sample ${sample} is called ${name}, since Nextflow cannot stage a file of its name")
    }
    return name
}
