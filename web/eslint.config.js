// The linter's rules. They use types, which is how they find a promise that
// nobody waits for.

import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

/** Node's test runner itself waits for what these return. */
const testRunnerCalls = {
  from: "package",
  package: "node:test",
  name: ["test", "describe"],
};

export default defineConfig(
  js.configs.recommended,
  typescript.configs.recommendedTypeChecked,
  {
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-floating-promises": [
        "error",
        { allowForKnownSafeCalls: [testRunnerCalls] },
      ],
    },
  },
);
