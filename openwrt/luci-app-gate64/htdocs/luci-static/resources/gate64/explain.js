'use strict';
'require baseclass';
'require gate64.actions as actions';
'require gate64.daemon as daemon';
'require gate64.syntax as syntax';
'require gate64.widgets as widgets';

// The box that tells why a name fails.

/** @typedef {import('./report.js').Query} Query */

const { el, aside, badge } = widgets;

/** Takes a pasted link too, and converts other alphabets. @param {string} text */
function hostOf(text) {
	try {
		return new URL(text.includes('://') ? text : `http://${text}`).hostname.replace(/\.$/, '');
	}
	catch {
		return '';
	}
}

/** @param {import('./report.js').Lookup} lookup @returns {[ string, string, string, string ]} the verdict, a label, its tone, and the cause */
function judge({ outcome, reason, isFiltered, addresses }) {
	if (reason === 'rebind protection')
		return [ 'rebind', _('Private address'), 'warning', _('Rebind protection drops its address.') ];
	if (isFiltered && reason.startsWith('listed in '))
		return [ 'blocked', _('Blocked'), 'bad', reason ];
	if (isFiltered)
		return [ '', _('Blocked upstream'), 'bad', reason ];
	if (outcome === 'NOERROR')
		return [ '', _('Resolves'), 'good', addresses.join(', ') ];
	if (outcome === 'NXDOMAIN' || outcome === 'NODATA')
		return [ '', _('No address'), 'plain', outcome === 'NXDOMAIN' ? _('The name does not exist.') : _('It has no IPv4 address.') ];
	return [ '', _('Fails'), 'bad', [ outcome, reason ].filter(Boolean).join(': ') ];
}

/** The router itself asks, so what holds for a group shows only in the kept queries. @param {string} name @param {Query[]} queries */
async function findings(name, queries) {
	const [ verdict, label, tone, cause ] = judge(await daemon.lookUp(name));
	const ofGroups = queries.filter(query => query.group !== '' && query.name.toLowerCase() === name);
	const latest = ofGroups.filter((query, at) => ofGroups.findIndex(other => other.group === query.group) === at);
	return [
		el('div', { class: 'gate64-toolbar' }, badge(label, tone), el('span', {}, `${name}: ${cause}`),
			verdict !== '' && actions.verdictButton({ name, group: '', verdict, source: verdict })),
		...latest.filter(query => query.verdict === 'blocked').map(query =>
			el('div', { class: 'gate64-toolbar' }, badge(_('Blocked'), 'bad'),
				el('span', {}, _('last time in the group %s: %s').format(query.group, query.reason)), actions.verdictButton(query)))
	];
}

/** @param {() => Query[]} keptQueries */
function render(keptQueries) {
	const output = el('div', { role: 'status', class: 'gate64-findings' });
	const input = /** @type {HTMLInputElement} */ (el('input', {
		type: 'text', class: 'cbi-input-text', placeholder: _('A name, or a link'), 'aria-label': _('Name to test'),
		keydown: (/** @type {KeyboardEvent} */ event) => event.key === 'Enter' && test.click()
	}));
	const test = widgets.button(_('Test'), 'action', async () => {
		const name = hostOf(input.value.trim());
		widgets.refresh(output);
		widgets.refresh(output, ...syntax.domain.accepts(name)
			? await findings(name, keptQueries()).catch(error => [ aside(error.message) ])
			: [ aside(_('Expecting: %s').format(syntax.domain.expected)) ]);
	});
	return widgets.panel(_('Why does a name fail?'), el('div', { class: 'gate64-toolbar' }, input, test), output);
}

return baseclass.extend({ render });
