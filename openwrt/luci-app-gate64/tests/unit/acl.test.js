import assert from 'node:assert/strict';
import fs from 'node:fs';
import { test } from 'node:test';
import { APP } from '../lib/paths.js';

const json = path => JSON.parse(fs.readFileSync(`${APP}root/usr/share/${path}/luci-app-gate64.json`, 'utf8'));
const { read, write } = json('rpcd/acl.d')['luci-app-gate64'];

test('the ACL names exact files and command lines, and lets no reader run or write anything', () => {
	assert.doesNotMatch(JSON.stringify([ Object.keys(read.file), Object.keys(write.file) ]), /[*?]|\[\w/);
	assert.deepEqual([ ...new Set(Object.values(read.file).flat()) ], [ 'read' ]);
	assert.deepEqual(read.ubus, { file: [ 'read' ], 'luci-rpc': [ 'getHostHints' ], service: [ 'list' ] });
	assert.deepEqual(read.uci, [ 'gate64' ]);
	// A program without arguments would be granted with any.
	const commands = [ 'doctor', 'explain', 'pause 10', 'pause 60', 'resume', 'update_lists' ].map(words => [ `/etc/init.d/gate64 ${words}`, [ 'exec' ] ]);
	const files = [ 'var', 'tmp' ].map(top => [ `/${top}/run/gate64-service/question`, [ 'write' ] ]);
	assert.deepEqual(write, { file: Object.fromEntries([ ...commands, ...files ]), ubus: { file: [ 'write' ] }, uci: [ 'gate64' ] });
});

test('a file under /var is granted by its resolved path too, which newer releases of rpcd check', () => {
	const linked = Object.keys(read.file).filter(path => path.startsWith('/var/'));
	assert.notEqual(linked.length, 0);
	for (const path of linked)
		assert.deepEqual(read.file[path.replace('/var/', '/tmp/')], [ 'read' ], path);
});

test('the init script has the commands that the ACL grants', () => {
	const script = fs.readFileSync(`${APP}../files/etc/init.d/gate64`, 'utf8');
	for (const line of Object.keys(write.file).filter(path => path.startsWith('/etc/')))
		assert.match(script, new RegExp(`^${line.split(' ')[1]}\\(\\)`, 'm'));
});

test('the menu has an entry for each view', () => {
	const linked = Object.values(json('luci/menu.d')).flatMap(entry => entry.action.path ?? []);
	const views = fs.readdirSync(`${APP}htdocs/luci-static/resources/view/gate64`);
	assert.deepEqual(linked.map(path => `${path}.js`).sort(), views.map(name => `gate64/${name}`).sort());
});
