import js from '@eslint/js';
import globals from 'globals';

const LUCI_GLOBALS = { _: 'readonly', N_: 'readonly', L: 'readonly' };

// LuCI runs a module as the body of a function, with a parameter for each 'require NAME' line.
const luciModules = {
	preprocess: text => [ text.replace(/^'require (?:\S+ as )?(\w+)';$/gm, 'const $1 = L.require();') ],
	postprocess: messages => messages.flat()
};

export default [
	{ ignores: [ 'target/' ] },
	js.configs.recommended,
	{
		rules: {
			'eqeqeq': [ 'error', 'always', { null: 'ignore' } ],
			'max-lines': [ 'error', 250 ],
			'no-shadow': 'error',
			'no-unused-vars': [ 'error', { argsIgnorePattern: '^_' } ],
			// xgettext takes a bare / in a character class for the end of the expression.
			'no-useless-escape': [ 'error', { allowRegexCharacters: [ '/' ] } ],
			'no-var': 'error',
			'prefer-const': 'error'
		}
	},
	{
		files: [ 'htdocs/**/*.js' ],
		processor: luciModules,
		languageOptions: {
			ecmaVersion: 2021,
			sourceType: 'script',
			parserOptions: { ecmaFeatures: { globalReturn: true } },
			globals: { ...globals.browser, ...LUCI_GLOBALS }
		},
		rules: {
			'no-restricted-properties': [ 'error', ...[ 'innerHTML', 'outerHTML', 'insertAdjacentHTML' ].map(property => ({ property })) ]
		}
	},
	// E() parses a bare string as HTML. Elsewhere, it is undefined.
	{ files: [ 'htdocs/**/gate64/widgets.js' ], languageOptions: { globals: { E: 'readonly' } } },
	{ files: [ 'tests/**/*.js' ], languageOptions: { globals: globals.node } },
	{ files: [ 'tests/browser/*.js' ], languageOptions: { globals: globals.browser } }
];
