// The grammar, read by the library that VS Code reads it with.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync(new URL("../syntaxes/irisrs.json", import.meta.url), "utf8")),
}).loadGrammar("source.irisrs");

function marked(line) {
  const tokens = grammar.tokenizeLine(line, textmate.INITIAL).tokens.filter(({ scopes }) => scopes.length > 1);
  return tokens.map(({ startIndex, endIndex, scopes }) => `${scopes.at(-1).split(".")[0]} ${line.slice(startIndex, endIndex)}`);
}

test("commands, names, tactics, patterns and assumptions are told apart", () => {
  assert.deepEqual(marked(`Lemma a' : (𝓐 : iProp) ⊢ Qed'. iLöb as "IH". Admitted.`), [
    "keyword Lemma", "entity a'", "support iLöb", "keyword as", 'string "', "string IH", 'string "', "invalid Admitted",
  ]);
});

test("comments nest", () => {
  const keywords = marked("(* (* Qed *) Qed *) Proof").filter((token) => token.startsWith("keyword"));
  assert.deepEqual(keywords, ["keyword Proof"]);
});
