'use strict';
'require baseclass';
'require fs';
'require rpc';
'require uci';
'require gate64.config as config';
'require gate64.options as options';
'require gate64.report as report';

// All that the pages ask of the router, beside the configuration. The ACL names each file and
// command. Looking only reads files: `gate64 status` would start a JVM.

/** @typedef {{ state: import('./report.js').State, problem: string, status: import('./report.js').Status }} Look */

const STATUS_FILE = '/var/run/gate64/status.json';
const QUERIES_FILE = `${STATUS_FILE}.queries`;
const PROBLEM_FILE = '/var/run/gate64-service/problem';
const QUESTION_FILE = '/var/run/gate64-service/question';

/** @type {(name: string) => Promise<{ gate64?: { instances?: Record<string, { running?: boolean }> } }>} */
const listServices = rpc.declare({ object: 'service', method: 'list', params: [ 'name' ], expect: { '': {} } });

/** @type {() => Promise<Record<string, { name?: string, ipaddrs?: string[] }>>} */
const hostHints = rpc.declare({ object: 'luci-rpc', method: 'getHostHints', params: [], expect: { '': {} } });

/** rpcd refuses a file of 256 KiB, which cgi-io does not. A missing file is empty. @param {string} path */
function readLarge(path) {
	return fs.read(path).catch(error => [ 'NotFoundError', 'NoDataError' ].includes(error.name) ? '' : fs.read_direct(path));
}

/** @returns {Promise<Look>} */
async function look() {
	const [ services, json, locks, uptime, problem ] = await Promise.all([
		listServices('gate64'),
		L.resolveDefault(readLarge(STATUS_FILE), ''),
		// To rpcd, an empty file has no data.
		fs.read('/proc/locks').catch(error => error.name === 'NoDataError' ? '' : '?'),
		L.resolveDefault(fs.read('/proc/uptime'), ''),
		L.resolveDefault(fs.read(PROBLEM_FILE), ''),
		L.resolveDefault(uci.load(config.FILE), [])
	]);
	const status = report.status(json);
	const state = report.state({
		enabled: config.read(uci, options.find('gate64.enabled')) === '1',
		supervised: Object.values(services.gate64?.instances ?? {}).some(instance => instance.running),
		moved: ![ '', STATUS_FILE ].includes(String(config.read(uci, options.find('gate64.status_file')))) && status.pid === 0,
		pid: status.pid,
		locks,
		// By the uptime, since a router's clock jumps when it is set.
		age: parseFloat(uptime) - status.updated_uptime
	});
	return { state, problem: problem.trim(), status };
}

/** @param {boolean} areKept */
async function queries(areKept) {
	const json = areKept ? await L.resolveDefault(readLarge(QUERIES_FILE), '') : '';
	return { queries: report.queries(json), top: report.top(json) };
}

/** The MAC addresses that the router has seen, each with a label. @returns {Promise<[ string, string ][]>} */
async function devices() {
	return Object.entries(await L.resolveDefault(hostHints(), {})).map(([ mac, { name, ipaddrs } ]) =>
		// LuCI takes a label for HTML, and a device chooses its own name.
		[ mac, `${name ?? ipaddrs?.[0] ?? ''} (${mac})`.replace(/[^\w ().:-]/g, '').trim() ]);
}

/** Resolves to what the command says. @param {string | null} minutes null to resume */
function pause(minutes) {
	return fs.exec_direct('/etc/init.d/gate64', minutes ? [ 'pause', minutes ] : [ 'resume' ]);
}

/** The name goes through a file, so that the ACL can name an exact command line. @param {string} name */
async function lookUp(name) {
	await fs.write(QUESTION_FILE, `${name}\n`);
	const said = await fs.exec_direct('/etc/init.d/gate64', [ 'explain' ]);
	const result = report.lookup(said);
	if (result.name !== name)
		throw new Error(said.trim());
	return result;
}

/** Resolves to what the command says. It may take longer than LuCI waits for rpcd. */
function updateLists() {
	return fs.exec_direct('/etc/init.d/gate64', [ 'update_lists' ]);
}

/** Rejects with the command's own words if it gives no checks. */
async function doctor() {
	const said = await fs.exec_direct('/etc/init.d/gate64', [ 'doctor' ]);
	const checks = report.checks(said);
	if (checks.length === 0)
		throw new Error(said.trim());
	return checks;
}

return baseclass.extend({ look, queries, devices, pause, lookUp, updateLists, doctor });
