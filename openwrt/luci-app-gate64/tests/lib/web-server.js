// In place of uhttpd, cgi-io and LuCI's dispatcher. All scripts and styles are LuCI's own.
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { text as bodyOf } from 'node:stream/consumers';
import { APP } from './paths.js';

const LUCI = process.env.LUCI_SOURCE;
const ROOTS = [ `${APP}htdocs`, `${LUCI}/modules/luci-base/htdocs`, `${LUCI}/themes/luci-theme-bootstrap/htdocs` ];
const TYPES = { '.css': 'text/css', '.js': 'text/javascript', '.svg': 'image/svg+xml' };
const SCRIPT = '/cgi-bin/luci';
const MENU = {
	'admin': { title: 'Administration' },
	'admin/services': { title: 'Services' },
	...JSON.parse(fs.readFileSync(`${APP}root/usr/share/luci/menu.d/luci-app-gate64.json`, 'utf8'))
};

function menuTree() {
	const root = {};
	for (const [ route, entry ] of Object.entries(MENU))
		Object.assign(route.split('/').reduce((node, name) => (node.children ??= {})[name] ??= {}, root), entry, { satisfied: true });
	return root;
}

function viewPage(route, readonly) {
	const env = {
		media: '/luci-static/bootstrap', resource: '/luci-static/resources', scriptname: SCRIPT, documentroot: '/www',
		requestpath: route.split('/'), dispatchpath: route.split('/'), nodespec: { satisfied: true, readonly },
		pollinterval: 1, ubuspath: '/ubus/', sessionid: '1'.repeat(32), token: 'token',
		apply_rollback: 90, apply_holdoff: 0.1, apply_timeout: 5, apply_display: 0.1
	};
	return `<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="initial-scale=1.0">
		<script>document.documentElement.dataset.darkmode = matchMedia('(prefers-color-scheme: dark)').matches</script>
		<link rel="stylesheet" href="${env.media}/cascade.css">
		<link rel="stylesheet" media="only screen and (max-device-width: 854px)" href="${env.media}/mobile.css">
		<script src="${env.resource}/cbi.js"></script></head><body data-page="${route.replaceAll('/', '-')}">
		<header><a class="brand" href="/">OpenWrt</a><ul class="nav" id="topmenu"></ul><div id="indicators" class="pull-right"></div></header>
		<div id="maincontent" class="container"><div id="tabmenu"></div>
		<script src="${env.resource}/luci.js"></script><script>L = new LuCI(${JSON.stringify(env)})</script>
		<div id="view"><script>L.require('ui').then(ui => ui.instantiateView('${MENU[route].action.path}'))</script></div></div>
		<footer><ul id="modemenu" style="display:none"></ul></footer><script>L.require('menu-bootstrap')</script></body></html>`;
}

const json = value => [ 200, JSON.stringify(value), 'application/json' ];

function ubus(rpcd, message) {
	const answer = call => ({ jsonrpc: '2.0', id: call.id, result: call.method === 'call' ? rpcd.call(call.params) : {} });
	return json(Array.isArray(message) ? message.map(answer) : answer(message));
}

async function execute(rpcd, command) {
	// LuCI's own scripts try this before they apply, and do without.
	if (command.startsWith('/usr/libexec/luci-peeraddr'))
		return [ 403, '' ];
	rpcd.acl.demand('cgi-io', 'exec', 'read');
	rpcd.acl.demand('file', command, 'exec');
	return [ 200, await rpcd.service.run(...command.split(' ').slice(1)) ];
}

async function respond(rpcd, url, body) {
	const route = url.slice(SCRIPT.length + 1);
	const file = url.startsWith('/luci-static/') && ROOTS.map(root => root + url).find(fs.existsSync);
	if (file)
		return [ 200, fs.readFileSync(file), TYPES[path.extname(file)] ];
	if (url.startsWith('/ubus/'))
		return ubus(rpcd, JSON.parse(body));
	if (url === '/cgi-bin/cgi-exec')
		return execute(rpcd, new URLSearchParams(body).get('command'));
	if (url === '/cgi-bin/cgi-download') {
		rpcd.acl.demand('cgi-io', 'download', 'read');
		return [ 200, rpcd.readFile(new URLSearchParams(body).get('path')) ];
	}
	switch (route) {
	case 'admin/menu':
		return json(menuTree());
	case 'admin/uci/apply_rollback':
		await rpcd.apply();
		return json({ token: 'token' });
	case 'admin/uci/confirm':
		return json({});
	default:
		return MENU[route] ? [ 200, viewPage(route, !rpcd.acl.allows('uci', 'gate64', 'write')), 'text/html' ] : [ 404, '' ];
	}
}

export function createWebServer(rpcd, faults) {
	return http.createServer(async (request, response) => {
		const [ status, content, type = 'text/plain' ] = await respond(rpcd, new URL(request.url, 'http://router').pathname, await bodyOf(request))
			.catch(error => {
				faults.push(error.message);
				return [ 500, '' ];
			});
		response.writeHead(status, { 'Content-Type': `${type}; charset=utf-8` }).end(content);
	});
}
