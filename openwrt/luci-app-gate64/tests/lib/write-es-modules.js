// Rewrites the app's modules as ES modules in target/modules, line for line. Unlike LuCI's own form,
// that is one which tsc can follow from file to file, and which Node can import.
import fs from 'node:fs';
import path from 'node:path';

const SOURCE = 'htdocs/luci-static/resources';
const TARGET = 'target/modules';

fs.rmSync(TARGET, { recursive: true, force: true });
for (const file of fs.readdirSync(SOURCE, { recursive: true }).filter(name => name.endsWith('.js'))) {
	const toRoot = path.relative(path.dirname(file), '.');
	const text = fs.readFileSync(path.join(SOURCE, file), 'utf8')
		.replace(/^'require gate64\.(\w+) as (\w+)';$/gm, `import $2 from '${toRoot}/gate64/$1.js';`)
		.replace(/^return /m, 'export default ');
	fs.mkdirSync(path.join(TARGET, path.dirname(file)), { recursive: true });
	fs.writeFileSync(path.join(TARGET, file), text);
}
