import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

import { ROOT } from "../tools/paths";

const file = `${ROOT}/syntaxes/qasp.tmLanguage.json`;
const grammar = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  })),
  loadGrammar: async () => parseRawGrammar(readFileSync(file, "utf8"), file),
}).loadGrammar("source.qasp");

/** In `marked`, each `«text»` must be exactly one token whose innermost scope starts with the next of `scopes`. */
function check(name, marked, ...scopes) {
  test(name, async () => {
    let state = INITIAL;
    const found = [];
    for (const line of marked.split("\n")) {
      const plain = line.replace(/[«»]/g, "");
      const { tokens, ruleStack } = (await grammar).tokenizeLine(plain, state);
      state = ruleStack;
      for (const [before, mark] of [...line.matchAll(/«(.*?)»/g)].entries()) {
        const start = mark.index - 2 * before;
        const token = tokens.find(
          (t) => t.startIndex === start && Math.min(t.endIndex, plain.length) === start + mark[1].length,
        );
        found.push(token?.scopes.at(-1).slice(0, scopes[found.length]?.length) ?? `no token ${mark[1]}`);
      }
    }
    assert.deepEqual(found, scopes);
  });
}

const [forall, exists] = ["keyword.control.quantifier.forall", "keyword.control.quantifier.exists"];
const [connective, not] = ["keyword.operator.expression.connective", "keyword.operator.expression.not"];
const [name, predicate, variable, number] = [
  "meta.name",
  "entity.name.function",
  "variable.other",
  "constant.numeric",
];

check(
  "directives of the prefix",
  "«#forall» «x».\n«#exists» «move»(«C») : cell(C).",
  forall,
  name,
  exists,
  predicate,
  variable,
);
check(
  "markers of ASP(Q)",
  "«%@exists»\n«%@constraint»\na. %«@forall»",
  "keyword.control.section",
  "keyword.control.section",
  "comment",
);
check(
  "binders",
  "«∀»«x» «∃»z (z «→» x «∧» «¬»z «∨» «⊥»).",
  forall,
  name,
  exists,
  connective,
  connective,
  connective,
  connective,
  "constant.language",
);
check(
  "levels",
  "«_exists»(1,a). «_forall»(2,b). «_quantify»(3,c). «my_exists»(1).",
  exists,
  forall,
  "keyword.control.quantifier",
  predicate,
);
check(
  "ASCII connectives",
  "a «->» b «<->» c «&» «not» d «|» e«.»",
  connective,
  connective,
  connective,
  not,
  connective,
  "punctuation.terminator",
);
check(
  "names that start like keywords",
  "«nothing» «:-» «not'», «cannot».",
  name,
  "keyword.control.rule",
  name,
  name,
);
check(
  "primes and underscores",
  "p(«X'», «_Y», «_», «_a», «b'», «aB1»).",
  variable,
  variable,
  "variable.language",
  name,
  name,
  name,
);
check(
  "numbers and intervals",
  "p(«1»«..»«0x1F»)«.»",
  number,
  "keyword.operator.interval",
  number,
  "punctuation.terminator",
);
check(
  "aggregates and comparisons",
  ":- «#sum+» { 1 : a } «>=» 2.",
  "support.function.aggregate",
  "keyword.operator.comparison",
);
check(
  "known and unknown directives",
  "«#maximise» {}. «#shows» a.",
  "keyword.control.directive",
  "invalid.illegal",
);
check(
  "a string hides comments",
  'p("«% a»«\\"»", «X»).',
  "string.quoted",
  "constant.character.escape",
  variable,
);
check("an unclosed string ends with its line", 'p("a\n«X»', variable);
check("block comments nest", "%* %* a *%« b »*% «c».", "comment.block", name);
check(
  "a lone percent sign hides the end of a block comment",
  "%* % *%\n«a.»\n*% «b».",
  "comment.block",
  name,
);
check(
  "run configurations",
  "% «qasp:»« meta.lp -c h=6»\n%« not qasp: this»",
  "keyword.other.run-configuration",
  "string.unquoted",
  "comment.line",
);
check(
  "scripts",
  "«#script» (lua)\n«x = X % 2»\n#end. «a».",
  "keyword.control.directive",
  "string.unquoted.script",
  name,
);
check("theory atoms and conjunctions", "«&diff» { a } :- b.\na «&»b.", "entity.name.type.theory", connective);
