'use strict';
'require baseclass';
'require gate64.providers as providers';
'require gate64.syntax as syntax';

// Every option of gate64's file, in the order of the Settings page.

/**
 * @typedef {object} Details
 * @property {import('./syntax.js').Syntax} [syntax]
 * @property {string} [fallback] what holds while the file sets nothing
 * @property {string} [example]
 * @property {string} [hint] in place of a fallback that cannot be named
 * @property {boolean} [readByScripts]
 * @property {boolean} [required]
 * @property {string} [insteadOf] the option of its section of which it takes the place; one of the two is required
 * @property {number} [maxItems]
 * @property {[ string, string ][]} [choices] values and their labels
 * @property {[ string, string ][]} [suggestions] the same, beside which any other value may be typed
 */
/** @typedef {import('./config.js').Key & Details & { title: string, help: string }} Option */

/**
 * @param {string} path SECTION_TYPE.NAME
 * @param {Option['kind']} kind @param {string} title @param {string} help @param {Details} details
 * @returns {Option}
 */
function option(path, kind, title, help, details) {
	const [ section, name ] = path.split('.');
	return { section, name, kind, title, help, ...details };
}

/** A flag for which dnsmasq's setting holds while the file has none. @returns {Details} */
function inherited(on = _('On')) {
	return { choices: [ [ '', _('As dnsmasq') ], [ '1', on ], [ '0', _('Off') ] ] };
}

// The service takes the values of the shipped file for no choice of the owner's.
const ON_AS_SHIPPED = _('On, unless off in dnsmasq');

const general = [
	option('gate64.enabled', 'flag', _('Enable gate64'),
		_('gate64 answers DNS in place of dnsmasq, which goes on serving DHCP.'), { fallback: '0', readByScripts: true }),
	option('gate64.server', 'list', _('Upstream servers'),
		_("Leave empty for your provider's. For encrypted DNS, pick a resolver, or paste its https:// or tls:// URL. /corp.example/10.0.0.2 serves one domain."),
		{ syntax: syntax.server, example: 'https://dns.quad9.net/dns-query', suggestions: providers.all }),
	option('gate64.interface', 'list', _('Networks'),
		_('Where to answer, beside the networks that dnsmasq serves.'), { syntax: syntax.device, example: 'lan' }),
	option('gate64.import_dnsmasq', 'flag', _('Follow dnsmasq'),
		_('Keep what is set under DHCP and DNS, except where these pages set something else.'),
		{ fallback: '1', readByScripts: true }),
	option('gate64.fallback', 'choice', _('While gate64 is not answering'), _("The LAN's names resolve in any case."), {
		fallback: 'auto',
		choices: [
			[ 'auto', _('Let dnsmasq forward, unless a server is encrypted, a group has rules, or DNSSEC is on') ],
			[ '1', _('Let dnsmasq forward, in clear text and without blocking') ],
			[ '0', _('Forward nothing') ]
		]
	}),
	option('gate64.keep_queries', 'text', _('Queries to keep'),
		_('For the Queries page, in RAM only. This records what people visit; 0 keeps none.'),
		{ syntax: syntax.number(0, 1000), fallback: '0' })
];

const dns64 = [
	option('dns64.mode', 'choice', _('Mode'), _('When to make up IPv6 addresses for sites that have only IPv4.'), {
		fallback: 'auto',
		choices: [
			[ 'auto', _('While tayga or Jool runs here') ],
			[ 'discover', _("With the provider's prefix") ],
			[ 'on', _('Always, with the prefixes below') ],
			[ 'off', _('Never') ]
		]
	}),
	option('dns64.prefix', 'list', _('Prefixes'), _('For the mode Always, and the first for the translator that gate64 starts. Without any, 64:ff9b::/96 is used.'),
		{ syntax: syntax.nat64Prefix, example: '64:ff9b::/96', maxItems: 8 }),
	option('dns64.start_translator', 'flag', _('Start the translator'),
		_('Bring up the installed tayga, with its addresses, routes and firewall rules.'), { fallback: '0', readByScripts: true }),
	option('dns64.announce_pref64', 'flag', _('Announce the prefix'),
		_('Keep PREF64 in router advertisements in step, which is how phones prefer to learn it.'),
		{ fallback: '0', readByScripts: true }),
	option('dns64.verify_translator', 'flag', _('Verify the translator'),
		_('Check that it translates. In the automatic mode, make up no addresses while it does not.'), { fallback: '1' }),
	option('dns64.client', 'list', _('Only for these clients'), _('Others see a plain forwarder. Leave empty for everyone.'),
		{ syntax: syntax.network, example: 'fd00:1::/64' }),
	option('dns64.ignore_domain', 'list', _('Domains to leave alone'),
		_('No addresses are made up for names here, nor for aliases that lead here.'), { syntax: syntax.domain }),
	option('dns64.exclude', 'list', _('IPv6 addresses to ignore'), _('AAAA records in these networks count as absent.'),
		{ syntax: syntax.ipv6Network, example: '2001:db8::/32' }),
	option('dns64.discovery_name', 'text', _('Discovery name'), _("The name by which the provider's prefix is found."),
		{ syntax: syntax.domain, fallback: 'ipv4only.arpa' }),
	option('dns64.trust_domain', 'list', _("Provider's domains"), _('Take a discovered prefix only if one of these has signed it.'), { syntax: syntax.domain })
];

const range = [
	option('dns64_range.prefix', 'text', _('Prefix'), '',
		{ syntax: syntax.nat64Prefix, example: '2001:db8:a::/96', required: true }),
	option('dns64_range.ipv4', 'list', _('IPv4 networks'), '',
		{ syntax: syntax.ipv4Network, example: '10.0.0.0/8', required: true })
];

const blocking = [
	option('blocking.enabled', 'flag', _('Block listed names'), _('Clear this to switch blocking off and keep the lists.'), { fallback: '1' }),
	option('blocking.url', 'list', _('Lists to download'), _('The URL of a hosts file, a list of domains, or an Adblock-style list.'),
		{ syntax: syntax.url, example: 'https://lists.example/light.txt' }),
	option('blocking.allow', 'list', _('Always allow'), _('These domains and all below them. This beats every list.'),
		{ syntax: syntax.listedDomain, example: 'shop.example' }),
	option('blocking.deny', 'list', _('Always block'), _('These domains and all below them.'),
		{ syntax: syntax.listedDomain, example: 'ads.example' }),
	option('blocking.exempt_client', 'list', _('Exempt clients'), _('Nothing is blocked for these addresses or networks. For a device whose address changes, use a group.'),
		{ syntax: syntax.network, example: '192.168.1.16/28' }),
	option('blocking.answer', 'choice', _('Answer'), _('Choose addresses if a wildcard of yours catches blocked names through the search domain.'),
		{ fallback: 'nxdomain', choices: [ [ 'nxdomain', _('The name does not exist') ], [ 'null', _('The addresses 0.0.0.0 and ::') ] ] }),
	option('blocking.safe_search', 'flag', _('Safe search'), _('Have Google, YouTube, Bing and DuckDuckGo filter their results.'), { fallback: '0' }),
	option('blocking.canaries', 'flag', _('Discourage bypassing'),
		_('Block the names by which browsers and phones decide to use a DNS service of their own.'),
		{ choices: [ [ '', _('For groups with rules') ], [ '1', _('For everyone') ], [ '0', _('Off') ] ] }),
	option('blocking.file', 'lines', _('Lists on this router'), _('Files, or folders of them.'),
		{ syntax: syntax.path, example: '/etc/gate64/lists' }),
	option('blocking.folder', 'text', _('Folder for downloads'), _('The default is in RAM, which spares the flash.'),
		{ syntax: syntax.path, fallback: '/tmp/gate64-lists' })
];

const domainList = [
	option('domain_list.enabled', 'flag', _('In use'), '', { fallback: '1' }),
	option('domain_list.url', 'text', _('URL'), '', { syntax: syntax.url, example: 'https://lists.example/tv.txt', insteadOf: 'file' }),
	option('domain_list.file', 'text', _('Or a file'), '', { syntax: syntax.path, example: '/etc/gate64/tv.txt' }),
	option('domain_list.action', 'choice', _('Its names are'), '',
		{ fallback: 'block', choices: [ [ 'block', _('Blocked') ], [ 'allow', _('Allowed, whatever other lists say') ] ] }),
	option('domain_list.exact', 'flag', _('Exact'), _('A plain name covers only itself, as in Pi-hole.'), { fallback: '0' }),
	option('domain_list.group', 'list', _('Only for these groups'), _('Leave empty for everyone.'), { syntax: syntax.sectionName, example: 'kids' }),
	option('domain_list.schedule', 'lines', _('Only at these times'), _('Leave empty for always.'), { syntax: syntax.span, example: 'mon-fri 08:00-16:00' })
];

const group = [
	option('group.device', 'list', _('Devices'), _('Each is followed to all its addresses.'), { syntax: syntax.client, example: '02:00:00:00:00:21' }),
	option('group.interface', 'list', _('Networks'), _('Every device on these belongs to the group.'), { syntax: syntax.device, example: 'guest' }),
	option('group.blocking', 'flag', _('Block listed names'), '', { fallback: '1' }),
	option('group.allow', 'list', _('Always allow'), '', { syntax: syntax.listedDomain, example: 'school.example' }),
	option('group.deny', 'list', _('Always block'), '', { syntax: syntax.listedDomain, example: 'games.example' }),
	option('group.safe_search', 'flag', _('Safe search'), '', { choices: [ [ '', _('As for everyone') ], [ '1', _('On') ], [ '0', _('Off') ] ] }),
	option('group.bedtime', 'lines', _('Bedtime'), _('At these times, only what the group always allows resolves.'),
		{ syntax: syntax.span, example: 'sun-thu 21:00-07:00' })
];

const names = [
	option('gate64.domain', 'text', _('Local domain'), _("Hosts answer under it, and nothing under it goes upstream. While this is lan, dnsmasq's counts."),
		{ syntax: syntax.domain, hint: _('As dnsmasq') }),
	option('gate64.address', 'list', _('Addresses'), _('A fixed answer for a domain and all below it. /DOMAIN/ alone denies that it exists.'),
		{ syntax: syntax.addressRule, example: '/dev.example/192.168.1.5' }),
	option('gate64.cname', 'list', _('Aliases'), _('An alias, a comma, and the name that it stands for.'),
		{ syntax: syntax.aliasRule, example: 'media.lan,nas.lan' }),
	option('gate64.domainneeded', 'flag', _('Keep plain names local'), _('Never forward a name without a dot.'), inherited()),
	option('gate64.localise_queries', 'flag', _('Prefer near addresses'),
		_("Of a local name's addresses, give those on the client's network."), inherited()),
	option('local_zones.enabled', 'flag', _('Built-in zones'),
		_('Answer private reverse zones, home.arpa, localhost and the like here.'), { fallback: '1' }),
	option('local_zones.disable', 'list', _('Zones to forward'), _('Built-in zones that go upstream after all.'),
		{ syntax: syntax.zone, example: '10.in-addr.arpa' }),
	option('local_zones.nameserver', 'text', _('Name server of the zones'), _("For their NS and SOA records. By default, each zone's own name."),
		{ syntax: syntax.domain }),
	option('local_zones.contact', 'text', _('Contact of the zones'), _('For their SOA records.'),
		{ syntax: syntax.domain, fallback: 'nobody.invalid' })
];

const security = [
	option('gate64.localservice', 'flag', _('Local clients only'),
		_('Answer only attached networks and those below. Off, with none below, answers everyone.'), inherited(ON_AS_SHIPPED)),
	option('gate64.allow', 'list', _('Further clients'), _('Networks that are answered although they are not attached.'),
		{ syntax: syntax.network, example: '100.64.0.0/10' }),
	option('gate64.except_interface', 'list', _('Never answer on'), _('Devices that are left out, whatever else is set.'),
		{ syntax: syntax.device, example: 'wg*' }),
	option('gate64.rebind_protection', 'flag', _('Rebind protection'),
		_('Drop upstream answers that point into a private network.'), inherited(ON_AS_SHIPPED)),
	option('gate64.rebind_domain', 'list', _('Domains with private addresses'), _('These are exempt from rebind protection.'),
		{ syntax: syntax.domain }),
	option('gate64.rebind_localhost', 'flag', _('Allow loopback answers'),
		_('Let 127.0.0.1 and 0.0.0.0 through, as upstream block lists need.'), inherited()),
	option('gate64.dnssec', 'flag', _('Validate DNSSEC'), _('Reject answers whose signatures are wrong or missing.'), { fallback: '0', readByScripts: true }),
	option('gate64.insecure_domain', 'list', _('Domains not validated'), _('For one whose signatures are broken.'), { syntax: syntax.domain })
];

const advanced = [
	option('gate64.cachesize', 'text', _('Cache size'), _('In entries; 0 turns the cache off.'),
		{ syntax: syntax.number(0, 500000), hint: _('As dnsmasq') }),
	option('gate64.prefetch', 'flag', _('Renew names in use'),
		_('Ask upstream again as an entry expires, so that devices need not wait.'), { fallback: '1' }),
	option('gate64.serve_stale', 'flag', _('Serve stale answers'), _('Answer from expired entries while upstream fails.'), { fallback: '1' }),
	option('gate64.stale_first', 'text', _('Answer before refreshing'),
		_('For so many seconds after an entry has expired, answer from it at once, and refresh it afterwards.'),
		{ syntax: syntax.number(0, 2147483647), hint: _('As dnsmasq') }),
	option('gate64.strict_order', 'flag', _('Strict order'),
		_('Ask a later server only when the earlier ones fail, as a filtering server needs.'), inherited()),
	option('gate64.noresolv', 'flag', _("Ignore the provider's servers"), _('Forward only to the upstream servers that you set.'),
		inherited()),
	option('gate64.port', 'text', _('Port'), _('On any other than 53, gate64 runs beside dnsmasq.'),
		{ syntax: syntax.number(1, 65535), fallback: '53' }),
	option('gate64.listen', 'list', _('Further addresses'), _('Single addresses to answer on, each perhaps with a port.'),
		{ syntax: syntax.endpoint, example: '127.0.0.1#6464' }),
	option('gate64.logqueries', 'flag', _('Log queries'), _('Write a line to the system log for each query.'), inherited()),
	option('gate64.dnsmasq_server', 'text', _("dnsmasq's address"), _('Where dnsmasq answers what gate64 cannot. The service sets this.'),
		{ syntax: syntax.endpoint })
];

const path = syntax.path;
const files = [
	option('gate64.resolvfile', 'text', _('Resolver file'), _("Lists the provider's servers."), { syntax: path, hint: _('As dnsmasq') }),
	option('gate64.leasefile', 'text', _('Lease file'), _("dnsmasq's DHCP leases, for the names of hosts."), { syntax: path, hint: _('As dnsmasq') }),
	option('gate64.addnhosts', 'lines', _('Hosts files'), _('Files, or folders of them.'), { syntax: path, example: '/tmp/hosts' }),
	option('gate64.ca_file', 'text', _('Certificate authorities'), _('For tls:// and https:// servers, in PEM.'),
		{ syntax: path, fallback: '/etc/ssl/certs/ca-certificates.crt' }),
	option('gate64.trust_anchors', 'text', _('Trust anchors'), _("DS or DNSKEY lines, in place of the root's built-in keys."), { syntax: path }),
	option('gate64.dnsmasq_conf', 'text', _("dnsmasq's configuration"), _('The file to follow. The service sets this.'), { syntax: path }),
	option('gate64.dnsmasq_copies', 'text', _("Copies of dnsmasq's files"), _('A folder for those that only root may read. The service sets this.'),
		{ syntax: path }),
	option('dns64.tayga_conf', 'lines', _("tayga's configuration"), _('Leave empty for the usual places.'),
		{ syntax: path, example: '/etc/tayga.conf' }),
	option('dns64.jool_report', 'text', _('Report on Jool'), _('Where the service says what Jool is doing.'),
		{ syntax: path, fallback: '/var/run/gate64-jool/report' }),
	option('dns64.pref64_report', 'text', _('Report on PREF64'), _('Where the service says what it has announced.'),
		{ syntax: path, fallback: '/var/run/gate64-service/report' }),
	option('gate64.status_file', 'text', _('Status file'), _('These pages can read it only in its usual place.'),
		{ syntax: path, fallback: '/var/run/gate64/status.json' })
];

const tabs = [
	{ name: 'general', title: _('General'), options: general },
	{ name: 'dns64', title: _('DNS64'), options: dns64 },
	{ name: 'blocking', title: _('Blocking'), options: blocking },
	{ name: 'names', title: _('Local names'), options: names },
	{ name: 'security', title: _('Security'), options: security },
	{ name: 'advanced', title: _('Advanced'), options: advanced },
	{ name: 'files', title: _('Files'), options: files }
];

/** @param {string} wanted SECTION_TYPE.NAME */
function find(wanted) {
	const found = [ ...tabs.flatMap(tab => tab.options), ...domainList, ...group ].find(each => `${each.section}.${each.name}` === wanted);
	if (!found)
		throw new RangeError(`no option ${wanted}`);
	return found;
}

return baseclass.extend({ tabs, blocking, range, domainList, group, find });
