'use strict';
'require baseclass';

// The steps to an IPv6-mostly home, and how far each has come.

/** @typedef {{ title: string, state: 'done' | 'failed' | 'open', text: string }} Step */
/** @typedef {import('./report.js').Status} Status */

/** @param {Status} status @returns {Step} */
function translator({ service, translation, prefixes, prefix_source, configured_mode, problems, reason }) {
	const title = _('Translator');
	const broken = translation.find(check => check.state === 'fails');
	if (service.translator === 'failed')
		return { title, state: 'failed', text: problems.find(({ check }) => check === 'translator')?.text ?? reason };
	if (broken)
		return { title, state: 'failed', text: broken.detail };
	if (service.translator === 'started')
		return { title, state: 'done', text: _('gate64 has started tayga.') };
	if (service.translator === 'own')
		return { title, state: 'done', text: _('You have set up a translator yourself, which gate64 leaves alone.') };
	if (prefixes.length > 0 && configured_mode !== 'on')
		return { title, state: 'done', text: _('Found through %s.').format(prefix_source) };
	if (translation.some(check => check.state === 'works'))
		return { title, state: 'done', text: translation[0].detail };
	return { title, state: 'open', text: _('Install the package tayga, and tick "Start the translator" in the settings.') };
}

/** @param {Status} status @returns {Step} */
function dns64({ mode, prefixes, reason }) {
	return mode === 'dns64'
		? { title: _('DNS64'), state: 'done', text: `${prefixes.join(', ')}: ${reason}` }
		: { title: _('DNS64'), state: 'open', text: _('Plain forwarder: %s').format(reason) };
}

/** @param {Status} status @returns {Step} */
function pref64({ pref64: { enabled, announced, reason }, problems }) {
	const title = _('PREF64');
	if (announced.length > 0) {
		return { title, state: 'done', text: announced.map(({ network, prefix, source }) =>
			(source === 'ra_pref64' ? _('%s on %s, by your own setting') : _('%s on %s')).format(prefix, network)).join('; ') };
	}
	if (!enabled)
		return { title, state: 'open', text: _('Tick "Announce the prefix" in the settings, so that phones learn it.') };
	return { title, state: problems.some(({ check }) => check === 'pref64') ? 'failed' : 'open', text: reason };
}

/** @param {{ result: string, detail: string }[] | null} checks null until the doctor has run @returns {Step} */
function verdict(checks) {
	const title = _('Doctor');
	const failed = checks?.find(check => check.result === 'failed');
	if (checks === null)
		return { title, state: 'open', text: _('Run the checks below.') };
	return failed ? { title, state: 'failed', text: failed.detail } : { title, state: 'done', text: _('No check has failed.') };
}

/** @param {Status} status @param {{ result: string, detail: string }[] | null} checks */
function all(status, checks) {
	return [ translator(status), dns64(status), pref64(status), verdict(checks) ];
}

return baseclass.extend({ all });
