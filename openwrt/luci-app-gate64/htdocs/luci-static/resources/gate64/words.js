'use strict';
'require baseclass';

// Figures and the daemon's keywords, for people.

/** @type {Record<string, string>} */
const SOURCES = {
	local: _('Local'),
	cache: _('Cache'),
	upstream: _('Upstream'),
	synthesized: _('Synthesized'),
	blocked: _('Blocked')
};

/** @param {number} unixTime @param {'short' | 'medium'} timeStyle the latter has seconds */
function clock(unixTime, timeStyle) {
	return new Date(1000 * unixTime).toLocaleTimeString([], { timeStyle });
}

return baseclass.extend({
	/** @param {string} source */
	source: source => Object.keys(SOURCES).includes(source) ? SOURCES[source] : source,

	/** @param {number} number */
	count: number => number.toLocaleString(),

	/** @param {number} part @param {number} whole */
	share: (part, whole) => (whole === 0 ? 0 : part / whole).toLocaleString([], { style: 'percent', maximumFractionDigits: 1 }),

	/** @param {number} kibibytes */
	size: kibibytes => _('%s MiB').format((kibibytes / 1024).toLocaleString([], { maximumFractionDigits: 1 })),

	/** @param {number | null} milliseconds */
	duration: milliseconds => milliseconds === null ? '–' : _('%d ms').format(milliseconds),

	clock,

	/** @param {number} unixTime */
	pausedUntil: unixTime => _('Paused until %s').format(clock(unixTime, 'short')),

	/** @param {number | null} seconds */
	age(seconds) {
		if (seconds === null)
			return '–';
		const [ minutes, hours, days ] = [ 60, 3600, 86400 ].map(unit => Math.floor(seconds / unit));
		if (days > 1)
			return N_(days, '%d day ago', '%d days ago').format(days);
		if (hours > 0)
			return N_(hours, '%d hour ago', '%d hours ago').format(hours);
		return minutes > 0 ? N_(minutes, '%d minute ago', '%d minutes ago').format(minutes) : _('just now');
	}
});
