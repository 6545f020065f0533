import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  // A page's scripts are joined into one, and share what each marks as exported.
  { files: ["**/src/**/*.js"], languageOptions: { sourceType: "script" } },
];
