// @ts-check
import css from "@eslint/css";
import js from "@eslint/js";
import jsdoc from "eslint-plugin-jsdoc";
import globals from "globals";

/** @type {object[]} */
export default [
  { ...js.configs.recommended, files: ["*.js"], languageOptions: { globals: globals.browser } },
  { ...jsdoc.configs["flat/recommended-typescript-flavor-error"], files: ["*.js"] },
  { ...css.configs.recommended, files: ["*.css"], language: "css/css" },
];
