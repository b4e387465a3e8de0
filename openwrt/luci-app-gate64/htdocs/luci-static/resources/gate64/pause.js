'use strict';
'require baseclass';
'require gate64.daemon as daemon';
'require gate64.widgets as widgets';
'require gate64.words as words';

// The buttons that pause blocking.

const { el, aside, badge, button } = widgets;

/** Gives the toolbar, and a function that keeps it current. */
function render() {
	const state = el('span', {});
	const problem = el('span', { role: 'status' });
	/** @param {string} label @param {'10' | '60' | null} minutes the ACL grants these */
	const pauseButton = (label, minutes) => button(label, minutes ? 'neutral' : 'positive', async () => {
		const said = await daemon.pause(minutes).catch(error => error.message);
		// The badge shows success, so only an error or a caveat is left to tell.
		widgets.refresh(problem, aside(said.replace(/^blocking is .*/, '').trim()));
		show(await daemon.look());
	});
	const resume = pauseButton(_('Resume'), null);
	const node = el('div', { class: 'gate64-toolbar' },
		pauseButton(_('Pause blocking for 10 minutes'), '10'), pauseButton(_('For an hour'), '60'), resume, state, problem);

	/** @param {import('./daemon.js').Look} look */
	function show(look) {
		const until = look.status.blocking.paused_until;
		node.classList.toggle('hidden', look.state !== 'running');
		resume.classList.toggle('hidden', until === null);
		widgets.refresh(state, until !== null && badge(words.pausedUntil(until), 'warning'));
	}

	return { node, show };
}

return baseclass.extend({ render });
