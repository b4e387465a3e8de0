'use strict';
'require form';
'require view';
'require gate64.config as config';
'require gate64.fields as fields';
'require gate64.options as options';

/** @param {LuCI.Section} parent */
function addRanges(parent) {
	const section = parent.taboption('dns64', form.SectionValue, 'ranges', form.TableSection, 'dns64_range',
		_('Networks with a prefix of their own'),
		_('Private IPv4 addresses need such a prefix, since 64:ff9b::/96 never stands for them.')).subsection;
	section.anonymous = true;
	fields.addRows(section, options.range);
}

return view.extend({
	render() {
		const map = new form.Map(config.FILE, _('Settings'),
			_('gate64 is a caching DNS forwarder that becomes a DNS64 while this router translates between IPv6 and IPv4.'));
		const section = fields.wholeFile(map);
		for (const tab of options.tabs) {
			section.tab(tab.name, tab.title);
			for (const option of tab.options)
				fields.add(section, option, { tab: tab.name });
		}
		addRanges(section);
		return map.render();
	}
});
