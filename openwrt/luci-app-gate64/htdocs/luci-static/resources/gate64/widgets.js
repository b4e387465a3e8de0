'use strict';
'require baseclass';
'require ui';

// The pages' building blocks. LuCI parses a bare string as HTML, so only this file may call E(),
// and it passes every child in an array, where a string stays text.

/** @typedef {Node | string | null | boolean} Child null and booleans are left out */
/** @typedef {'good' | 'bad' | 'warning' | 'plain'} Tone */

/** @param {string} tag @param {Record<string, unknown>} attributes @param {...Child} children */
function el(tag, attributes, ...children) {
	return E(tag, attributes, children.filter(child => child !== null && typeof child !== 'boolean'));
}

/** @param {...Child} children */
function page(...children) {
	return el('div', { class: 'gate64' }, el('link', { rel: 'stylesheet', href: L.resource('gate64/style.css') }), ...children);
}

/** Keeps the nodes that would come out the same, and with them a selection. @param {Element} parent @param {...Child} children */
function refresh(parent, ...children) {
	const fresh = Array.from(el('div', {}, ...children).childNodes);
	const stale = Array.from(parent.childNodes);
	fresh.forEach((node, at) => {
		if (at >= stale.length)
			parent.append(node);
		else if (!stale[at].isEqualNode(node))
			stale[at].replaceWith(node);
	});
	stale.slice(fresh.length).forEach(node => node.remove());
}

/** @param {string} title @param {...Child} children */
function panel(title, ...children) {
	return el('section', { class: 'gate64-panel' }, el('h3', {}, title), ...children);
}

/** @param {string} text @param {Tone | string} tone a tone, or the name of a source */
function badge(text, tone) {
	return el('span', { class: 'gate64-badge', 'data-tone': tone }, text);
}

/** A reader's is disabled. @param {string} label @param {string} style @param {() => unknown} action @param {string} [title] */
function button(label, style, action, title) {
	const disabled = L.hasViewPermission() ? null : '';
	return el('button', { class: `cbi-button cbi-button-${style}`, title, disabled, click: ui.createHandlerFn({}, action) }, label);
}

/** @param {string} title @param {string} text */
function tell(title, text) {
	ui.showModal(title, [
		el('p', {}, text),
		el('div', { class: 'right' }, el('button', { class: 'cbi-button', click: ui.hideModal }, _('Dismiss')))
	]);
}

/** A line of lesser weight; nothing for an empty text. @param {string} text */
function aside(text) {
	return text !== '' && el('div', { class: 'gate64-aside' }, text);
}

/** @param {string} text */
function code(text) {
	return el('span', { class: 'gate64-code' }, text);
}

/** @param {Tone} tone @param {string} title @param {...Child} children */
function notice(tone, title, ...children) {
	return el('div', { class: 'gate64-notice', 'data-tone': tone }, el('strong', {}, title), ...children);
}

/**
 * @param {{ title: string, role?: 'main' | 'number' | 'action' }[]} columns
 * @param {(Child | Child[])[][]} rows
 */
function table(columns, rows) {
	const classOf = (/** @type {number} */ at) => `gate64-${columns[at].role ?? 'cell'}`;
	return el('table', { class: 'table' },
		el('tr', { class: 'tr table-titles' }, ...columns.map(({ title }, at) => el('th', { class: `th ${classOf(at)}` }, title))),
		...rows.map(cells => el('tr', { class: 'tr' }, ...cells.map((cell, at) =>
			el('td', { class: `td ${classOf(at)}`, 'data-title': columns[at].role === 'main' ? null : columns[at].title || null },
				...[ cell ].flat())))));
}

/** @param {([ string, ...Child[] ] | false)[]} rows a label, and what it stands for */
function facts(rows) {
	return el('dl', { class: 'gate64-facts' },
		...rows.flatMap(row => row ? [ el('dt', {}, row[0]), el('dd', {}, ...row.slice(1)) ] : []));
}

/** Why there is nothing to show, or false while the daemon runs. @param {import('./daemon.js').Look} look */
function absence({ state, problem }) {
	const explain = (/** @type {string} */ text) => el('p', {}, text);
	const toSettings = el('a', { class: 'btn cbi-button cbi-button-action', href: L.url('admin/services/gate64/settings') }, _('Open the settings'));
	switch (state) {
	case 'off':
		return notice('plain', _('gate64 is switched off'), explain(_('dnsmasq answers DNS. To switch gate64 on, tick one box and apply.')), toSettings);
	case 'stopped':
		return notice('bad', _('gate64 is not running'),
			problem ? el('pre', {}, problem) : explain(_('It is switched on, and may be starting. If this stays, the system log says why.')));
	case 'silent':
		return notice('bad', _('gate64 has stopped reporting'), explain(_('It runs, but no longer writes its status. The checks on the Overview say why.')));
	case 'unreadable':
		return notice('warning', _('The status cannot be shown'), explain(_('These pages can read the status file only in its usual place.')), toSettings);
	default:
		return false;
	}
}

return baseclass.extend({ el, page, refresh, panel, badge, button, tell, aside, code, notice, table, facts, absence });
