// Holds the Settings page to the daemon: its options, its defaults, and its idea of a good value.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { after, test } from 'node:test';
import { catalogue, config, options } from '../lib/modules.js';
import { APP, EVERY_OPTION, GATE64 } from '../lib/paths.js';
import { UciFile } from '../lib/uci-file.js';

const ofRows = [ ...options.range, ...options.domainList, ...options.group ];
const all = [ ...options.tabs.flatMap(tab => tab.options), ...ofRows ];
const pathOf = option => `${option.section}.${option.name}`;
const folder = fs.mkdtempSync(`${os.tmpdir()}/gate64-luci-`);
after(() => fs.rmSync(folder, { recursive: true }));

function check(text) {
	fs.writeFileSync(`${folder}/config`, text);
	const result = spawnSync(GATE64, [ 'check', '--config', `${folder}/config` ], { encoding: 'utf8' });
	assert.ifError(result.error);
	return result;
}

test('the page has the options of every-option.uci, each once, and no other', () => {
	const known = new Set(new UciFile(EVERY_OPTION).options().map(([ type, name ]) => `${type}.${name}`));
	assert.deepEqual(all.map(pathOf).sort(), [ ...known ].sort());
});

test('the page has every option that the manual describes', () => {
	const manual = fs.readFileSync(`${APP}../../docs/configuration.md`, 'utf8');
	const tables = manual.match(/^\| option \|.*\n(\|.*\n)+/gm).join('');
	const described = [ ...tables.matchAll(/^\| `(\w+)`/gm) ].map(match => match[1]);
	assert.ok(described.length > 30);
	assert.deepEqual(described.filter(name => !all.some(option => option.name === name)), []);
});

test('each option has a line of help, a kind that fits, and validation that takes the sample', () => {
	const store = new UciFile(EVERY_OPTION);
	for (const option of all) {
		const raw = store.options().find(([ type, name ]) => type === option.section && name === option.name)[2];
		assert.equal(Array.isArray(raw), [ 'list', 'lines' ].includes(option.kind), pathOf(option));
		assert.ok(option.help || ofRows.includes(option), pathOf(option));
		assert.ok(option.syntax || option.choices || option.kind === 'flag', pathOf(option));
		assert.equal(config.complaint(option, config.normalize(option, raw)), null, pathOf(option));
		assert.equal(config.complaint(option, option.example ?? option.fallback ?? ''), null, pathOf(option));
	}
});

test("the defaults that the page shows are the daemon's", () => {
	const defaults = new UciFile(check("config domain_list\noption file /x\nconfig group\nlist device x\n").stdout);
	// OpenWrt has another folder for downloads than the machine that this runs on.
	const compared = all.filter(option => option.fallback && option.name !== 'folder' && config.read(defaults, option) !== '');
	assert.ok(compared.length > 10);
	for (const option of compared)
		assert.equal(option.fallback, config.read(defaults, option), pathOf(option));
});

// A plus stands for a space within a sample.
const SAMPLES = {
	'gate64.server': `192.0.2.53 192.0.2.53#5353 2001:db8::53#53 fe80::1%wan TLS://192.0.2.9@dns.example tls://2001:db8::9#8853@dns.example.
		/a.example/b.example/10.0.0.2 /#/10.0.0.2 /a.example/ /a.example/# /a.example/tls://192.0.2.9@dns.example /.a.example/10.0.0.2
		192.0.2.53:53 192.0.2.053 192.0.2.256 192.0.2.53#0 192.0.2.53#65536 192.0.2.53# fe80::1 192.0.2.53%wan dns.example tls://192.0.2.9
		192.0.2.9@dns.example tls://dns.example@dns.example /#/ /#/# // / /a.example /a..example/10.0.0.2 https://dns.example/query
		https://dns.example https://dns.example/ HTTPS://dns.example:8443/a/b?c=d https://dns.example/q{?dns} https://dns.example/{x}
		https://dns.example/q#192.0.2.9,2001:db8::9 https://dns.example/q# https://dns.example/q#other.example https://dns.example/q#fe80::1
		https://192.0.2.9/q https://[2001:db8::9]:8443/q https://2001:db8::9/q https://[192.0.2.9]/q https://192.0.2.256/q
		https://dns.example:0/q https://dns.example:/q https://me@dns.example/q http://dns.example/q https:///q https://dns.example/ü
		/a.example/https://dns.example/a/b#192.0.2.9 /a.example/b.example/tls://dns.example /a.example/https://dns.example
		tls://dns.example tls://dns.example:8853 tls://dns.example#8853 tls://dns.example#192.0.2.9,192.0.2.10 tls://dns.example/ tls://
		tls://dns.example:1#2 tls://dns.example#65536 ${all.find(option => option.name === 'server').suggestions.map(([ url ]) => url).join(' ')}`,
	'gate64.listen': `:: 0.0.0.0#54 ::ffff:192.0.2.1 1:2:3:4:5:6:7:8 1:2:3:4:5:6:7:: 1:2:3:4:5:6:1.2.3.4 fe80::1%br-lan#53
		::: 1::2::3 1:2:3:4:5:6:7 1:2:3:4::5:6:7:8 12345:: g:: 1.2.3.4:: [::1] fe80::1% febf::1 fe80::1%abcdefghijklmnop`,
	'gate64.allow': '10.0.0.0/8 10.1.2.3/8 10.0.0.1 ::/0 2001:db8::/128 10.0.0.0/33 10.0.0.0/ /8 10.0.0/8 ::/129 10.0.0.0/255.0.0.0',
	'gate64.except_interface': 'br-lan eth0.2 wg* * a/b a*b eth0:1 .. abcdefghijklmno-',
	'gate64.rebind_domain': `a Example.ORG. .example.org /example.org/ _dns.example xn--bcher-kva.example ${'a'.repeat(63)}.example
		. a..b *.example bücher.example <b> ${'a'.repeat(64)}.example ${'a.'.repeat(126)}a ${'a.'.repeat(126)}aa`,
	'gate64.address': `/a.example/192.0.2.1 /a.example/b.example/::1 /a.example/ /a.example/# /#/192.0.2.1
		/*.a.example/# /*a.example/# /*/# //192.0.2.1 /./# /bücher.example/# /a*.example/#
		a.example/192.0.2.1 /a.example/b.example /a.example /a.example/192.0.2.1#53 192.0.2.1`,
	'gate64.cname': 'a.lan,b.example c.lan,d.lan,e.example f.lan,b.example,60 g.lan h.lan, ,b.example i.lan,,b.example j.lan,<b>',
	'local_zones.disable': `10.in-addr.arpa 31.172.in-addr.arpa 64.100.in-addr.arpa 127.100.in-addr.arpa 255.255.255.255.in-addr.arpa
		D.F.ip6.arpa. 8.e.f.ip6.arpa 1${'.0'.repeat(31)}.ip6.arpa 8.b.d.0.1.0.0.2.ip6.arpa home.arpa local onion
		11.in-addr.arpa 32.172.in-addr.arpa 63.100.in-addr.arpa 128.100.in-addr.arpa c.e.f.ip6.arpa a.test arpa`,
	'dns64.exclude': '2001:db8::/32 10.0.0.0/8',
	'dns64.prefix': `64:ff9b::/96 2001:db8::/32 2001:db8:100::/40 2001:db8:1:2::/64
		2001:db8::/80 2001:db8::1/96 2001:db8:0:0:100::/96 2001:db8:1::/32 ff02::/96 ::/96 ::ffff:0:0/96 10.0.0.0/32 64:ff9b::`,
	'group.device': `02:00:00:00:00:2A 02-00-00-00-00-21 tablet Tablet.lan. 192.168.1.21 fd00::/64 7
		02:00:00:00:00 02:00:00:00:00:2g 192.168.1.300 192.168.1.0/33 my/tablet . <b>`,
	'group.bedtime': `21:00-07:00 sun-thu+21:00-07:00 Sat,+Sunday+7:00+-+24:00 mon-wed,fri fri-mon+22:00–06:00
		21-07 21:00 7:00-07:00 24:00-01:00 21:60-07:00 21:00-24:01 su+21:00-07:00 mon+tue+21:00-07:00 mon-tue-wed mon21:00-07:00 9pm-7am`,
	'blocking.deny': 'ads.example *.ads.example .ads.example *ads.example * ||ads.example^',
	'blocking.url': `https://lists.example/a.txt?b=c&d http://192.0.2.1:8080/a https://[2001:db8::1]/a
		ftp://lists.example/a lists.example/a https:// file:///etc/hosts https://lists.example/ä`
};

for (const [ path, text ] of Object.entries(SAMPLES)) {
	test(`the page and the daemon agree on what ${path} takes`, () => {
		const option = options.find(path);
		const samples = text.split(/\s+/).map(sample => sample.replaceAll('+', ' '));
		const { stderr } = check([ `config ${option.section}`, ...samples.map(sample => `list ${option.name} '${sample}'`) ].join('\n'));
		const byDaemon = samples.filter((_sample, at) => stderr.includes(`config:${at + 2}: bad `));
		assert.ok(byDaemon.length > 0 && byDaemon.length < samples.length, stderr);
		assert.deepEqual(samples.filter(sample => config.complaint(option, sample)), byDaemon);
	});
}

test('the daemon takes each list of the catalogue, and the manual has the same', () => {
	const manual = fs.readFileSync(`${APP}../../docs/blocking.md`, 'utf8').split('\n');
	const sections = catalogue.all.flatMap(({ name, values }) =>
		[ `config domain_list '${name}'`, ...Object.entries(values).map(([ option, value ]) => `option ${option} '${value}'`) ]);
	assert.equal(check(sections.join('\n')).stderr, '');
	for (const { title, mebibytes, values: { url, ...more } } of catalogue.all) {
		const row = manual.find(line => line.startsWith('|') && line.includes(url)) ?? '';
		for (const text of [ title, `| ${mebibytes} |`, ...Object.entries(more).map(([ option, value ]) => `${option} '${value}'`) ])
			assert.ok(row.includes(text), `${text} in ${row}`);
	}
});

test('numbers, paths, required values and lists as a whole are checked', () => {
	const complaint = (path, value) => config.complaint(options.find(path), value);
	for (const bad of [ '0', '65536', '-1', '5x', '1e3' ])
		assert.match(complaint('gate64.port', bad), /a number from 1 to 65535/);
	assert.match(complaint('gate64.leasefile', 'tmp/leases'), /a path/);
	assert.match(config.complaint(options.range[1], []), /an IPv4 network/);
	assert.match(complaint('dns64.prefix', Array.from({ length: 9 }, (_unused, at) => `2001:db8:${at}::/96`)), /At most 8/);
	assert.equal(complaint('gate64.cname', [ 'a.lan,b.lan', 'b.lan,c.lan', 'A.lan,b.lan.' ]), null);
	assert.equal(complaint('gate64.cname', [ 'a.lan,b.lan', 'A.lan,c.lan' ]), 'a.lan has two targets.');
	assert.equal(complaint('gate64.cname', [ 'a.lan,b.lan', 'b.lan,a.lan' ]), 'b.lan leads back to itself.');
});
