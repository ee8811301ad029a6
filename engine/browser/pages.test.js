// The pages of the `irisrs` on the PATH, in a headless Chromium. `CHROMIUM` may name the browser.

import assert from "node:assert/strict";
import { execFileSync, execSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const MARKUP = "<img src=x onerror='document.title=1'></pre><script>document.title=1</script>";
const folder = mkdtempSync(join(tmpdir(), "irisrs-"));
writeFileSync(
  join(folder, "a.irisrs"),
  `(* On swapping. ${MARKUP} *)
Lemma swapped (P Q : iProp) : P ∗ Q ⊢ Q ∗ P.
Proof. pose proof wand_intro_l as H. iIntros "[HP HQ]". (* ${MARKUP} *) iFrame. Qed.
Lemma owed : 1 = 2. Admitted.
`,
);
execFileSync("irisrs", ["doc", "a.irisrs", "-o", "out"], { cwd: folder, env: { ...process.env, IRISRS_CACHE_DIR: join(folder, "cache") } });
const site = `${pathToFileURL(join(folder, "out"))}/`;
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim() });
after(() => browser.close().then(() => rmSync(folder, { recursive: true })));

/** Runs `body` on the script's page, which must raise no error and ask for nothing outside its folder. */
function onPage(name, options, body) {
  test(name, async () => {
    const page = await browser.newPage(options);
    const faults = [];
    page.on("request", (request) => request.url().startsWith(site) || faults.push(request.url()));
    page.on("console", (message) => faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    await page.goto(`${site}a.html`);
    await body(page);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

const shown = async (page) => (await page.locator(".panel:visible").allInnerTexts()).join();
const intros = (page) => page.locator("i", { hasText: "iIntros" });

onPage("goals show on hover", {}, async (page) => {
  assert.equal(await shown(page), "");
  await intros(page).hover();
  assert.match(await shown(page), /"HP" : P/);
});

onPage("goals show on a tap, within a narrow screen", { hasTouch: true, isMobile: true, viewport: { width: 360, height: 640 } }, async (page) => {
  await intros(page).tap();
  assert.match(await shown(page), /"HP" : P/);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 360));
});

onPage("goals show by keyboard, and Escape hides them", {}, async (page) => {
  const seen = [];
  for (let presses = 0; presses < 12 && !/"HP"/.test(seen.at(-1)); presses++) {
    await page.keyboard.press("Tab");
    seen.push(await shown(page));
  }
  assert.match(seen.at(-1), /"HP" : P/);
  await page.keyboard.press("Escape");
  assert.equal(await shown(page), "");
});

onPage("a name leads to its declaration in the library", {}, async (page) => {
  await page.getByRole("link", { name: "wand_intro_l", exact: true }).click();
  assert.equal(await page.locator(":target").innerText(), "wand_intro_l");
});

onPage("the search box finds a name", {}, async (page) => {
  await page.keyboard.press("/");
  await page.keyboard.type("swappe");
  await page.keyboard.press("Enter");
  assert.equal(await page.locator(":target").innerText(), "swapped");
});

onPage("a theorem shows what it trusts", {}, async (page) => {
  await page.locator(".assumes").hover();
  assert.match(await shown(page), /Assumptions: a\.owed/);
});

onPage("markup in a script stays text", {}, async (page) => {
  assert.equal((await page.locator("main").innerText()).split(MARKUP).length, 3);
  assert.equal(await page.locator("main img, main script").count(), 0);
});

onPage("the colours follow the system", {}, async (page) => {
  const brightness = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]));
  assert.ok((await brightness()) > 200);
  await page.emulateMedia({ colorScheme: "dark" });
  assert.ok((await brightness()) < 50);
});
