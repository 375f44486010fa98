import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync } from "node:zlib";

import { packProgram, unpackProgram } from "../src/page/link";
import { checkedProgram, nameOf, uriOf } from "../src/page/program";

const pack = (json: string): string => deflateSync(json).toString("base64url");
const named = (...names: string[]): object => ({ files: names.map((name) => ({ name, text: "" })) });

test("a link gives back what went into it", async () => {
  const files = [
    { name: "é #1.qasp", text: '∀x. p("😀</script>").\n' },
    { name: "maps/a.lp", text: "" },
  ];
  const packed = await packProgram({ files, active: "maps/a.lp" });
  assert.match(packed, /^[\w-]+$/);
  assert.deepEqual(await unpackProgram(packed), { files, active: "maps/a.lp" });
});

test("a link that is cut, is no program or is huge says so", async () => {
  const whole = pack(JSON.stringify(named("a.lp")));
  for (const packed of ["", "%%", whole.slice(0, -3), pack("{")])
    await assert.rejects(unpackProgram(packed), /damaged, or was cut short/);
  for (const json of ["null", "1", '{"files":[]}'])
    await assert.rejects(unpackProgram(pack(json)), /holds no files/);
  await assert.rejects(unpackProgram(pack('{"files":[null]}')), /lacks its name or its text/);
  await assert.rejects(unpackProgram(pack(" ".repeat(30 << 20))), /at most 4 MB/);
});

test("a file's name stays inside the program's folder, and names one file", () => {
  for (const name of ["", "/a", "../a", "a/./b", "a//b", "a/", " "])
    assert.throws(() => checkedProgram(named(name)), /is not a name/);
  for (const name of ["a\\b", "a\n", "\ud83d"])
    assert.throws(() => checkedProgram(named(name)), /may have no/);
  assert.throws(() => checkedProgram(named("a", "a")), /already/);
  assert.throws(() => checkedProgram(named("a/b", "a")), /cannot both be files/);
  assert.equal(nameOf(uriOf("maps/100% é?#.lp")), "maps/100% é?#.lp");
  assert.equal(nameOf("file:///programs/a.lp"), undefined);
});
