import { isLong, testReferences } from '../support/references.js';

testReferences((name) => !isLong(name));
