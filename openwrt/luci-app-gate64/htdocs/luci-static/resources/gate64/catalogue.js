'use strict';
'require baseclass';

// Public lists that the Blocking page offers by name. docs/blocking.md has the same table.

const HAGEZI = 'https://cdn.jsdelivr.net/gh/hagezi/dns-blocklists@latest/adblock';

/**
 * @param {string} name that of its section @param {string} title @param {string} purpose
 * @param {number} mebibytes the daemon's memory for it, and the download, which a router keeps in RAM
 * @param {string} url @param {Record<string, string>} [more] further options of its section
 */
function list(name, title, purpose, mebibytes, url, more = {}) {
	return { name, title, purpose, mebibytes, values: { url, ...more } };
}

const all = [
	list('hagezi_light', 'HaGeZi Light', _('Advertisements and trackers. It seldom breaks a site, so start with this one.'), 1.5, `${HAGEZI}/light.txt`),
	list('hagezi_normal', 'HaGeZi Normal', _('More advertisements and trackers, and some fraud.'), 4, `${HAGEZI}/multi.txt`),
	list('oisd_small', 'OISD small', _('Advertisements.'), 2, 'https://raw.githubusercontent.com/sjhgvr/oisd/main/abp_small.txt'),
	list('adguard_dns', 'AdGuard DNS filter', _("Advertisements and trackers. AdGuard Home's default."), 4,
		'https://adguardteam.github.io/AdGuardSDNSFilter/Filters/filter.txt'),
	list('stevenblack', 'StevenBlack hosts', _('Advertisements and malware.'), 3, 'https://raw.githubusercontent.com/StevenBlack/hosts/master/hosts'),
	list('hagezi_threats', 'HaGeZi Threat Intelligence, mini', _('Malware, phishing and scams.'), 4, `${HAGEZI}/tif.mini.txt`),
	list('hagezi_adult', 'HaGeZi NSFW', _("Adult sites, for a children's group."), 2, `${HAGEZI}/nsfw.txt`),
	list('hagezi_gambling', 'HaGeZi Gambling, mini', _('Gambling sites.'), 1, `${HAGEZI}/gambling.mini.txt`),
	list('hagezi_doh', 'HaGeZi DoH', _('Encrypted resolvers, through which a device would get past the blocking.'), 0.1, `${HAGEZI}/doh.txt`),
	list('hagezi_tlds', 'HaGeZi Most Abused TLDs', _('Whole top-level domains that are much abused. It blocks honest sites too.'), 0.2,
		`${HAGEZI}/spam-tlds.txt`),
	list('smart_tv', 'Perflyst Smart TV', _('Tracking by televisions. Made for Pi-hole, so each name covers only itself.'), 0.1,
		'https://perflyst.github.io/PiHoleBlocklist/SmartTV.txt', { exact: '1' }),
	list('hagezi_referral', 'HaGeZi Referral', _('Allows the links in offers and search results that other lists break.'), 0.1,
		`${HAGEZI}/whitelist-referral.txt`, { action: 'allow' })
];

return baseclass.extend({ all });
