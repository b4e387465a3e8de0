import assert from 'node:assert/strict';
import { test } from 'node:test';
import { config, options } from '../lib/modules.js';
import { UciFile } from '../lib/uci-file.js';

const file = (...lines) => new UciFile(lines.join('\n'));
const read = (store, path) => config.read(store, options.find(path));
const write = (store, path, value) => config.write(store, options.find(path), value);

test('a flag is read in each of its spellings', () => {
	const readAs = (name, word) => read(file('config gate64', `option ${name} '${word}'`), `gate64.${name}`);
	for (const word of [ '1', 'on', 'true', 'yes', 'enabled', 'Yes', ' on ' ])
		assert.equal(readAs('serve_stale', word), '1', word);
	for (const word of [ '0', 'off', 'false', 'no', 'disabled', 'OFF' ])
		assert.equal(readAs('serve_stale', word), '0', word);
	assert.equal(readAs('serve_stale', 'perhaps'), '');
	assert.equal(readAs('enabled', 'true'), '1');
	assert.equal(readAs('enabled', 'TRUE'), '', 'the init script does not take this for on');
});

test('sections of one type count as one, and an option serves as a list', () => {
	const store = file('config gate64', "option server '192.0.2.1  192.0.2.2'", "option addnhosts '/my hosts'",
		"config dns64 'main'", "list mode 'ON'",
		"config gate64 'more'", "list server '192.0.2.3 192.0.2.1'", "list server ''", "option port '54'", "list cname 'a.lan, b.lan'");
	assert.deepEqual(read(store, 'gate64.cname'), [ 'a.lan,b.lan' ]);
	assert.deepEqual(read(store, 'gate64.server'), [ '192.0.2.1', '192.0.2.2', '192.0.2.3' ]);
	assert.deepEqual(read(store, 'gate64.addnhosts'), [ '/my hosts' ]);
	assert.equal(read(store, 'gate64.port'), '54');
	assert.equal(read(store, 'dns64.mode'), 'on');
	assert.deepEqual(read(store, 'blocking.url'), []);
});

test('a value is written where it stood, and leaves no rival behind', () => {
	const store = file('config gate64', "option enabled 'yes'", 'config gate64', "option port '54'", 'config gate64', "option port '54'");
	write(store, 'gate64.port', '55');
	assert.deepEqual(store.lines(), [ 'config gate64', "option enabled 'yes'", 'config gate64', "option port '55'", 'config gate64' ]);
	write(store, 'gate64.port', '');
	assert.deepEqual(store.options(), [ [ 'gate64', 'enabled', 'yes' ] ]);
});

test('a missing section is made only for a value, and never under a name that is taken', () => {
	const store = file("config dns64 'main'");
	write(store, 'blocking.url', []);
	assert.deepEqual(store.lines(), [ "config dns64 'main'" ]);
	write(store, 'gate64.enabled', '1');
	write(store, 'blocking.canaries', '1');
	assert.deepEqual(store.lines(),
		[ "config dns64 'main'", 'config gate64', "option enabled '1'", "config blocking 'blocking'", "option canaries '1'" ]);
});

test('a verdict moves a name from one list to the other, however it is spelled', () => {
	const store = file('config blocking', "option allow 'Ads.Example. shop.example'");
	config.judge(store, 'ads.example', 'deny');
	config.judge(store, 'ADS.example.', 'deny');
	assert.deepEqual(store.lines(), [ 'config blocking', "list allow 'shop.example'", "list deny 'ads.example'" ]);
	config.judge(store, 'ads.example', 'allow');
	assert.deepEqual(store.lines(), [ 'config blocking', "list allow 'shop.example'", "list allow 'ads.example'" ]);
});
