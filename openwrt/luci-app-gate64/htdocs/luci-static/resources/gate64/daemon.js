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

/** @type {(name: string) => Promise<{ gate64?: { instances?: Record<string, { running?: boolean }> } }>} */
const listServices = rpc.declare({ object: 'service', method: 'list', params: [ 'name' ], expect: { '': {} } });

/** rpcd refuses a file of 256 KiB, which cgi-io does not. A missing file is empty. @param {string} path */
function readLarge(path) {
	return fs.read(path).catch(error => [ 'NotFoundError', 'NoDataError' ].includes(error.name) ? '' : fs.read_direct(path));
}

/** @returns {Promise<Look>} */
async function look() {
	const [ services, json, locks, problem ] = await Promise.all([
		listServices('gate64'),
		L.resolveDefault(readLarge(STATUS_FILE), ''),
		// To rpcd, an empty file has no data.
		fs.read('/proc/locks').catch(error => error.name === 'NoDataError' ? '' : '?'),
		L.resolveDefault(fs.read(PROBLEM_FILE), ''),
		L.resolveDefault(uci.load(config.FILE), [])
	]);
	const status = report.status(json);
	const state = report.state({
		enabled: config.read(uci, options.find('gate64.enabled')) === '1',
		supervised: Object.values(services.gate64?.instances ?? {}).some(instance => instance.running),
		moved: ![ '', STATUS_FILE ].includes(String(config.read(uci, options.find('gate64.status_file')))) && status.pid === 0,
		pid: status.pid,
		locks
	});
	return { state, problem: problem.trim(), status };
}

async function queries() {
	return report.queries(await L.resolveDefault(readLarge(QUERIES_FILE), ''));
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

return baseclass.extend({ look, queries, updateLists, doctor });
