// Overview, Blocking and Queries, with a real daemon behind them.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { after, afterEach, before, test } from 'node:test';
import { ask } from '../lib/dns.js';
import { PHONE, Router, UPSTREAM } from '../lib/router.js';
import { eventually } from '../lib/service.js';

const MARKUP = '<img/src=x/onerror=alert(1)>';
const FILE_MARKUP = '<img src=x onerror=alert(1)>';
const STATUS_FILE = '/var/run/gate64/status.json';

const router = new Router();
before(() => router.start());
afterEach(() => router.finishTest());
after(() => router.stop());

const serve = (...lines) => router.configure("config gate64 'main'", "option enabled '1'", ...lines);
const row = text => router.page.locator('#view tr', { hasText: text }).first();
const assertNoMarkup = async () => assert.equal(await router.page.locator('#view img[src^=x], .modal img').count(), 0);

test('the Overview follows the daemon, and shows a killed one as stopped', async () => {
	await serve("option domain 'lan'", "option dnsmasq_server '127.0.0.1#1053'",
		`option dnsmasq_conf '${router.write('dnsmasq.conf', 'domain-needed', 'nftset=/vpn.example/4#inet#fw4#vpn')}'`,
		'config dns64', "option mode 'on'", "list prefix '2001:db8:64::/96'", "option announce_pref64 '1'",
		`option pref64_report '${router.write('pref64', 'odhcpd running', 'network lan announced 2001:db8:64::/96', 'network guest own 64:ff9b::/96')}'`,
		'config blocking', "list deny 'ads.example'");
	await router.open('overview');
	await router.shows(/Running.*Memory [\d.]+ MiB.*DNS64 Done 2001:db8:64::\/96: mode is 'on'/);
	await router.shows('PREF64 Done 2001:db8:64::/96 on lan; 64:ff9b::/96 on guest, by your own setting');
	await router.shows(/warning.*ra_pref64 of guest/);
	await router.shows(/Through dnsmasq.*vpn\.example.*nftset.*dnsmasq\.conf:2/);

	for (const [ name, type ] of [ [ 'localhost' ], [ 'www.example' ], [ 'www.example' ], [ 'www.example', 'AAAA' ], [ 'ads.example' ] ])
		await ask(name, type);
	await router.shows('Local 1 Cache 1 Upstream 1 Synthesized 1 Blocked 1', '.gate64-legend');
	await router.shows(new RegExp(`${UPSTREAM}#53 Answers \\d+ ms`));
	assert.equal(await router.page.locator('.gate64-bar:last-child > div').count(), 5);

	router.rpcd.overrides.set('/proc/uptime', '9999999999.00 0.00');
	await router.shows(/^gate64 Not responding gate64 has stopped reporting/);
	router.rpcd.overrides.delete('/proc/uptime');

	await router.service.kill('SIGKILL');
	assert.ok(fs.existsSync(router.service.statusFile));
	await router.shows(/^gate64 Stopped gate64 is not running/);
	router.rpcd.overrides.set('/var/run/gate64-service/problem', `port 53 is held by ${MARKUP}`);
	await router.shows(`port 53 is held by ${MARKUP}`);
	await assertNoMarkup();
});

test('the Overview runs the doctor, also for a daemon that has died', async () => {
	await serve('config blocking', `list file '/missing/${FILE_MARKUP}'`);
	const page = await router.open('overview');
	await page.getByRole('button', { name: 'Run the checks' }).click();
	await router.shows(/daemon Passed.*list Failed .*<img.*ls -l/);
	await assertNoMarkup();
	await router.service.kill('SIGKILL');
	await page.getByRole('button', { name: 'Run the checks' }).click();
	await router.shows(/daemon Failed gate64 is not running/);
});

test('a list is added by its URL and downloaded, and one that fails says why', async context => {
	const lists = http.createServer((request, response) =>
		request.url === '/light.txt' ? response.end('0.0.0.0 ads.example\n0.0.0.0 track.example\n') : response.writeHead(404).end());
	context.after(() => lists.close());
	await once(lists.listen(8080, '127.0.0.1'), 'listening');
	await serve();
	const page = await router.open('blocking');
	await router.shows('There is no list yet');
	for (const name of [ 'light.txt', 'gone.txt' ]) {
		await page.locator('[data-name=blocking_url] input[type=text]').fill(`http://127.0.0.1:8080/${name}`);
		await page.keyboard.press('Enter');
	}
	await router.apply();
	await page.getByRole('button', { name: 'Update now' }).click();
	await router.shows('light.txt: 2 names', '.gate64-output');
	await router.shows(/light\.txt In use Blocks 2 just now/);
	await router.shows(/gone\.txt .*404.* Problem Blocks 0/, 'table');
	assert.equal(await ask('track.example'), 'NXDOMAIN');
});

test('queries are kept on request, filtered, and blocked or allowed from their row', async () => {
	await serve('config blocking', "list allow 'shop.example'");
	const page = await router.open('queries');
	await router.apply(page.getByRole('button', { name: 'Keep the last 500 queries' }));
	await ask('ads.shop.example');
	await ask('noisy.example', 'AAAA');
	await router.shows(/127\.0\.0\.1 noisy\.example\.? AAAA NODATA Upstream \d+ ms Block .* ads\.shop\.example/);

	await row('ads.shop.example').getByRole('button').click();
	await router.shows('because shop.example is always allowed', '.modal');
	await page.getByRole('button', { name: 'Dismiss' }).click();

	await page.getByLabel('Filter').fill('NOISY');
	await router.shows('Showing 1 of 2 queries');
	await router.apply(row('noisy.example').getByRole('button', { name: 'Block' }));
	assert.equal(await page.getByLabel('Filter').inputValue(), 'NOISY');
	await page.mouse.move(0, 0);
	await eventually(async () => assert.equal(await ask('noisy.example'), 'NXDOMAIN'));
	await router.apply(row('Blocked').getByRole('button', { name: 'Allow' }));
	await eventually(async () => assert.equal(await ask('noisy.example'), 'NOERROR'));

	await router.apply(page.getByRole('button', { name: 'Stop keeping queries' }));
	await router.shows('gate64 keeps no queries');
});

test('a button applies no other pending change unasked', async () => {
	await serve();
	router.rpcd.changes.push([ 'set', 'main', 'port', '54' ]);
	const page = await router.open('queries');
	await page.getByRole('button', { name: 'Keep the last' }).click();
	await router.shows(/port='54'.*keep_queries='500'/, '.modal');
	assert.doesNotMatch(router.rpcd.committed.join(), /keep_queries/);
});

test('a file of queries that is too large for rpcd is read all the same', async () => {
	await serve("option keep_queries '1000'");
	const query = { time: 1, client: '192.168.1.20', name: `${'long.'.repeat(40)}example`, type: 'A', outcome: 'NOERROR', source: 'cache', ms: 0 };
	router.rpcd.overrides.set(`${STATUS_FILE}.queries`, JSON.stringify({ queries: Array(1000).fill(query) }));
	await router.open('queries');
	await router.shows('Showing 200 of 1,000 queries');
});

test('markup in a query, a lease, a list name and a reason stays text', async () => {
	const tayga = router.write(`${FILE_MARKUP}.conf`, 'tun-device <img>', 'prefix 2001:db8:64::/96', 'dynamic-pool 192.168.255.0/24');
	await serve("option keep_queries '50'", `option leasefile '${router.write('leases', `0 02:00:00:00:00:01 192.168.1.20 ${MARKUP} *`)}'`,
		'config dns64', `list tayga_conf '${tayga}'`, 'config blocking', `list file '${router.write(FILE_MARKUP, 'ads.example')}'`);
	await ask('<img/src=x>.example');
	await ask(MARKUP);
	await ask('20.1.168.192.in-addr.arpa', 'PTR');
	// The daemon writes the odd bytes of a name as \DDD.
	for (const [ name, text ] of [ [ 'queries', '\\060img\\047src\\061x\\062.example' ], [ 'overview', '<img' ], [ 'blocking', FILE_MARKUP ] ]) {
		await router.open(name);
		await router.shows(text);
		await assertNoMarkup();
	}
});

test('markup stays text in every field of the status and of a query', async () => {
	await serve("option keep_queries '50'");
	const marked = (...names) => Object.fromEntries(names.map(name => [ name, FILE_MARKUP ]));
	const entry = marked('address', 'state', 'problem', 'note', 'where', 'directive', 'names', 'reason', 'name', 'url', 'network', 'prefix');
	router.rpcd.overrides.set(STATUS_FILE, JSON.stringify({
		...router.service.status(), ...marked('version', 'reason', 'prefix_source'), mode: 'dns64', keep_queries: 50,
		prefixes: [ FILE_MARKUP ], listeners: [ FILE_MARKUP ], problems: [ { text: FILE_MARKUP, cure: FILE_MARKUP } ], upstreams: [ entry ],
		dnsmasq: { server: FILE_MARKUP, done_here: [ FILE_MARKUP ], handed_over: [ entry ], lost: [ entry ] },
		blocking: { enabled: true, lists: [ entry ] }, pref64: { announced: [ entry ] }
	}));
	router.rpcd.overrides.set(`${STATUS_FILE}.queries`, JSON.stringify({ queries: [ marked('client', 'device', 'group', 'name', 'type', 'outcome', 'source', 'reason') ],
		top_devices: [ entry ], top_blocked: [ entry ] }));
	for (const [ name, times ] of [ [ 'overview', 20 ], [ 'blocking', 2 ], [ 'queries', 10 ] ]) {
		const page = await router.open(name);
		assert.equal((await page.locator('#view').innerText()).split(FILE_MARKUP).length - 1, times, name);
		await assertNoMarkup();
	}
});

test('no page is wider than a phone, and a reader can change nothing', async () => {
	const long = `${'x'.repeat(60)}.${'y'.repeat(60)}.example`;
	await serve("option keep_queries '50'", `list server '/${long}/2001:db8:aaaa:bbbb:cccc:dddd:eeee:ffff#5353'`,
		'config blocking', `list url 'http://127.0.0.1:8080/${long}'`, `list deny '${long}'`);
	await ask(long);
	router.logInAsReader();
	for (const [ name, text ] of [ [ 'overview', 'eeee' ], [ 'settings', long ], [ 'blocking', 'Problem' ], [ 'queries', long ] ]) {
		const page = await router.open(name, { ...PHONE, colorScheme: 'dark' });
		await router.shows(text);
		await eventually(async () => assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width, name));
		assert.equal(await page.locator('#view button:enabled').count(), 0, name);
	}
});
