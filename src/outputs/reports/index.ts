import { cobertura } from './cobertura.js';
import { gcovJson } from './gcov-json.js';
import { lcov } from './lcov.js';
import { markdown } from './markdown.js';
import { sonarqube } from './sonarqube.js';

export { coverageJson, coverageText } from './coverage-json.js';
export { gcovTexts } from './gcov-text.js';

/** The reports that are one file each. A format yields its text in pieces, and works only while it is read. */
export const REPORT_FORMATS = { lcov, cobertura, sonarqube, gcovJson, markdown };
