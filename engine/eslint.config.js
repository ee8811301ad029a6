import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default [
  { ignores: ["**/dist", "src/pages/search.js"] },
  js.configs.recommended,
  ...typescript.configs.strict,
  { files: ["**/*.test.*js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
