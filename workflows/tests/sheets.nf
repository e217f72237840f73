// Checks what sheet.nf, beside this file, makes of sample sheets. One run has them all, since Nextflow starts slowly.

include { readSamples } from './sheet'
// With this, the parser checks the workflow and its modules too.
include { PAIRLANE    } from './main'

// The samples of a sheet with these lines, in which `|` stands for a tab. Or else its error.
def read(lines, args) {
    def sheet = file('sheet.tsv')
    sheet.setText(lines.join('\r\n').replace('|', '\t'), 'UTF-8')
    try {
        return readSamples(sheet, 'pairs', args)
    } catch (Exception refusal) {
        return (refusal.cause ?: refusal).message
    }
}

def named(names) {
    return read(['sample|query'] + names.collect { name -> "${name}|q" }, '')
}

def withArgs(args) {
    return read(['sample|query', 'a|q'], args)
}

def checkRows(q, r) {
    def plain = [[[id: 'a', args: "'-k' '5'"], q, r, [], 'pairs']]
    assert read(['\uFEFFsample|query|reference', 'a|q|r', '||'], '-k 5') == plain
    assert read(['"sample"|"query"|"reference"|"note"', '"a"|"q"|"r"|""'], '-k 5') == plain
    assert read(['sample|query|command|args', 'a|q|cross|"--scores ""1,-1,-1"""'], true) ==
        [[[id: 'a', args: "'--scores' '1,-1,-1'"], q, [], [], 'cross']]
    assert read(['sample|query|from', 'a|q|r'], '') == [[[id: 'a', args: "'--from' 'r'"], q, [], [r], 'pairs']]
    assert read(['sample|query', 'a|q|r'], '').contains('more cells than the header')
    assert read(['sample|query|ref', 'a|q|r'], '').contains('misspelt')
    assert read(['sample|query', 'a|absent'], '').contains('absent')
    assert read(['sample|query', 'a|r[1]'], '').contains('cannot stage')
    assert read(['sample|query', 'a|r$x'], '').contains('cannot stage')
    assert read(['sample|query', 'a|r[2]'], '')[0][1].name == 'r[2]'
}

def checkNames() {
    def kept = ['001', 'a,b', 'd"q', 'a{1}', 'US$', '$(a)']
    assert named(kept).collect { sample -> sample[0].id } == kept
    assert named(['x$id', 'a/b', '{a,b}']).collect { sample -> sample[0].id } == ['x_id', 'a_b', '_a,b}']
    assert named(['a', 'b', 'a']) == 'Sample a is listed twice'
    assert named(['a/b', 'a_b']) == 'Sample a_b is listed twice'
    assert named(['']).contains('needs a `sample`')
    assert named([]).contains('no sample')
}

def checkOptions(r) {
    def args = withArgs('"a b" a\\ b \'x"y\'z "it\'s" `id` $HOME; * \'\' "c\\"d\\\\e"')[0][0].args
    assert ['bash', '-c', "printf '<%s>' ${args}"].execute().text == '<a b><a b><x"yz><it\'s><`id`><$HOME;><*><><c"d\\e>'
    assert withArgs("--matrix='${r}'")[0][[0, 3]] == [[id: 'a', args: "'--matrix' './r'"], [r]]
    assert withArgs('--matrix blosum62 --costs 1,2,2 --name-column r')[0][3] == []
    assert withArgs("--costs it's").contains('not closed')
    assert withArgs(true).contains('--args=')
}

workflow {
    ['q', 'r', 'r1', 'r[1]', 'r[2]', 'r$x'].each { name -> file(name, glob: false).text = '' }
    checkRows(file('q'), file('r'))
    checkNames()
    checkOptions(file('r'))
    println('all sheets were read as expected')
}
