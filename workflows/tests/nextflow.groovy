// Runs the Groovy and the shell commands of the Nextflow workflow without Nextflow.
//
// The functions, and each `script:` or `stub:` block, are read from their files and evaluated. A block's command runs
// in a folder of its own, with its inputs linked in. The channels are not run.
//
// Usage: groovy nextflow.groovy WORKFLOW_FOLDER QUERY REFERENCE, in a scratch folder and with pairlane on PATH.

import groovy.json.JsonSlurper
import java.nio.file.FileSystems
import java.nio.file.Files
import java.nio.file.Paths
import java.util.zip.GZIPInputStream

SHARDS = 2
workflow = new File(args[0])
sequences = args[1..2].collect { new File(it).absoluteFile }
compiled = [:]

/** Evaluates `code` beside the functions of a file. */
def evaluateIn(String source, String code, Map variables) {
    def text = source.findAll(/(?ms)^def .*?^}/).join('\n') + '\n' + code
    def script = compiled.computeIfAbsent(text) { new GroovyShell().parse(text) }
    script.binding = new Binding(variables)
    script.run()
}

def shell(command, File folder) {
    def process = new ProcessBuilder('bash', '-Ceuo', 'pipefail', '-c', command.toString()).directory(folder)
        .redirectErrorStream(true).start()
    def output = process.text
    assert process.waitFor() == 0: output
    output
}

/** Runs a block, and returns the one file that each output channel would carry. */
def runTask(String module, String block, Map<String, File> staged, Map inputs, String options = null) {
    def source = new File(workflow, "modules/local/pairlane/$module/main.nf").text
    def folder = Files.createTempDirectory(Paths.get('').toAbsolutePath(), module).toFile()
    staged.each { name, target ->
        new File(folder, name).parentFile.mkdirs()
        Files.createSymbolicLink(new File(folder, name).toPath(), target.toPath())
    }
    // Nextflow gives one file as a path, and several as a list.
    def paths = staged.keySet().collect { Paths.get(it) }
    def variables = inputs + [task: [ext: [args: options], cpus: 2]]
    variables[(source =~ /path\((\w+), stageAs/)[0][1]] = paths.size() == 1 ? paths[0] : paths
    shell(evaluateIn(source, (source =~ /(?s)\n    $block:\n(.*?""".*?""")/)[0][1], variables), folder)

    assert shell((source =~ /eval\("(.*?)"\)/)[0][1], folder) ==~ /\d+\.\d+\.\d+\S*\n/
    (source =~ /path\("(.*?)"(, hidden: true)?\), emit: (\w+)/).collect().collectEntries { _, pattern, hidden, channel ->
        def matcher = FileSystems.default.getPathMatcher("glob:$pattern")
        def found = folder.listFiles().findAll { matcher.matches(Paths.get(it.name)) && (hidden || !it.hidden) }
        assert found.size() == 1
        [channel, found[0]]
    }
}

/** Chains the three modules as main.nf does. */
def runWorkflow(String block, String name) {
    def meta = [id: name]
    def inputs = sequences.indexed(1).collectEntries { number, file -> ["input$number/$file.name".toString(), file] }
    def stage = { folder, files -> files.collectEntries { ["$folder/$it.name".toString(), it] } }
    def parts = (1..SHARDS).collectMany { number ->
        runTask('score', block, inputs, [meta: meta, command: 'pairs', shard: "$number/$SHARDS"], '--metric indel').values()
    }
    def whole = runTask('gather', block, stage('shards', parts), [meta: meta])
    whole + runTask('report', block, stage('summaries', [whole.summary]), [meta: meta])
}

def direct = ['pairlane', 'pairs', *sequences*.path, '--metric', 'indel'].execute().text
for (name in ['liver 1', 'q`echo hi`', 'x$id', 'd"q', "it's", '-dash', '.dot', 'a*[b]\\c']) {
    def outputs = runWorkflow('script', name)
    def names = ['.tsv.gz', '.summary.json', '.html', '_mqc.json'].collect { name + it }
    assert outputs.values()*.name == names
    assert runWorkflow('stub', name).values()*.name == names
    assert new GZIPInputStream(outputs.table.newInputStream()).text == direct
    assert new JsonSlurper().parse(outputs.multiqc).data.keySet() as List == [name.replace('"', '&quot;').replace("'", '&#39;')]
}

def list = new File('a list.tsv').absoluteFile
list.text = 'pair2\tpair1\n'
def files = (sequences + [list]).indexed(1).collectEntries { number, file -> ["input$number/$file.name".toString(), file] }
def listed = runTask('score', 'script', files, [meta: [id: 'listed'], command: 'pairs', shard: '']).table
assert new GZIPInputStream(listed.newInputStream()).text == ['pairlane', 'pairs', *sequences*.path, '--from', list.path].execute().text

warnings = []
/** What main.nf makes of the rows of a sheet, or its error. */
def read(List rows, options = '-k 5') {
    def nextflow = [error: { throw new IllegalArgumentException(it) }, file: { how, name -> how.glob == false ? name : null }, log: [warn: { warnings << it }]]
    try {
        evaluateIn(new File(workflow, 'main.nf').text, "readSamples(rows, 'pairs', options)", nextflow + [rows: rows, options: options])
    } catch (IllegalArgumentException refusal) {
        refusal.message
    }
}
def named = { String... names -> names.collect { [sample: it, query: 'q.fq'] } }

assert read([['\uFEFFsample': 'a', query: 'q', reference: 'r'], [sample: '', query: null]]) == [[[id: 'a', args: "'-k' '5'"], ['q', 'r'], 'pairs']]
assert read([[sample: 'a', query: 'q', command: 'cross', args: '--top 1']], true) == [[[id: 'a', args: "'--top' '1'"], ['q'], 'cross']]
assert read([[sample: 'a', query: 'q', reference: 'r', from: 'l'], [sample: 'b', query: 'q', from: 'l']])*.getAt(1) == [['q', 'r', 'l'], ['q', 'q', 'l']]
def kept = ['001', 'a,b', 'q`echo hi`', 'd"q', '-dash', 'a{1}', 'US$', '$(a)']
assert read(named(*kept)).collect { it[0].id } == kept && !warnings
assert read(named('x$id', 'a/b', '{a,b}')).collect { it[0].id } == ['x_id', 'a_b', '_a,b}'] && warnings.size() == 3
assert read(named('a', 'b', 'a')) == 'Sample a is listed twice'
assert read(named('a/b', 'a_b')) == 'Sample a_b is listed twice'
assert read(named('')).contains('needs a `sample`')
assert read([]).contains('no sample')
assert [true, 'true'].every { read(named('a'), it).contains('--args=') }

def options = read(named('a'), /--costs "my costs.tsv" a\ b 'x"y'z "it's" `id` / + '$HOME' + /; * '' "c\"d\\e"/)[0][0].args
assert shell("printf '<%s>' $options", new File('.')) == '<--costs><my costs.tsv><a b><x"yz><it\'s><`id`><$HOME;><*><><c"d\\e>'
assert read(named('a'), '')[0][0].args == ''
assert read(named('a'), "--costs it's").contains('not closed')
