# Turns lines of "PROGRAM.VARIANT LOAD FIGURE VALUE" into tables of medians, and draws the chart.

function median(key,    n, i, j, sorted) {
	n = count[key]
	for (i = 1; i <= n; i++) {
		for (j = i; j > 1 && sorted[j - 1] > value[key, i]; j--) sorted[j] = sorted[j - 1]
		sorted[j] = value[key, i]
	}
	return (sorted[int((n + 1) / 2)] + sorted[int(n / 2) + 1]) / 2
}

function figure(server, load, name) {
	return median(server " " load " " name)
}

function cell(server, load, name, format) {
	return count[server " " load " " name] ? sprintf(format, figure(server, load, name)) : ""
}

# The server's CPU time against the other's in the same run: the median, and the range.
function against(server, load, other,    run, key, ratio, low, high) {
	key = server " " load " ratio"
	for (run = 1; run <= count[server " " load " cpu"]; run++) {
		ratio = value[key, ++count[key]] = value[server " " load " cpu", run] / value[other " " load " cpu", run]
		if (run == 1 || ratio < low) low = ratio
		if (ratio > high) high = ratio
	}
	return sprintf("**%.2f** (%.2f to %.2f)", median(key), low, high)
}

function cpu_table(variant, heading, first, second,    l, load, peer) {
	peer = first "." variant
	printf "| %s | JVM, µs | native | %s | %s | JVM to %s | native to it |\n", heading, label[first], label[second], label[first]
	print "|---|--:|--:|--:|--:|--:|--:|"
	for (l = 1; l <= loadCount; l++) {
		load = loads[l]
		printf "| %s | %.1f | %s | %.1f | %.1f | %s | %s |\n", title[load], figure("gate64." variant, load, "cpu"),
			cell("native." variant, load, "cpu", "%.1f"), figure(first "." variant, load, "cpu"),
			figure(second "." variant, load, "cpu"), against("gate64." variant, load, peer),
			(hasNative ? against("native." variant, load, peer) : "")
	}
	print ""
}

function highest(server, name,    l, most) {
	for (l = 1; l <= loadCount; l++) if (figure(server, loads[l], name) > most) most = figure(server, loads[l], name)
	return most
}

function server_row(heading, name, load, format, scale,    p, server) {
	printf "| %s |", heading
	for (p = 1; p <= programCount; p++) {
		server = programs[p] (load == "idle" ? ".idle" : programs[p] == "dnsmasq" ? ".plain" : ".dns64")
		printf " %s |", (load ? cell(server, load, name, format) : sprintf(format, highest(server, name) / scale))
	}
	print ""
}

function server_table() {
	print "| | JVM |" (hasNative ? " native |" : "") " dnsmasq, plain | Unbound | BIND |"
	print "|---|--:|--:|--:|--:|" (hasNative ? "--:|" : "")
	server_row("peak resident MiB, in the worst load", "peak", "", "%.1f", 1024)
	server_row("anonymous MiB, in the worst load", "anonymous", "", "%.1f", 1024)
	server_row("wake-ups a second when idle", "wakeups", "idle", "%.1f")
	server_row("% of a core when idle", "share", "idle", "%.3f")
	server_row("ms from the launch to the first answer", "startup", loads[1], "%.0f")
	server_row("mean ms to a cached answer, at 300 a second", "latency", "300-cached", "%.2f")
	server_row("queries a second in the cached flood", "rate", "flood-cached", "%.0f")
	server_row("queries a second in the forwarded flood", "rate", "flood-forwarded", "%.0f")
	server_row("% lost or failed, in the worst load", "loss", "", "%.2f", 1)
}

function draw_bars(load, variant, first, second, left, top,    bar, bars, b, cost, longest, y, width) {
	bars = split("gate64 " (hasNative ? "native " : "") first " " second, bar, " ")
	for (b = 1; b <= bars; b++) if ((cost[b] = figure(bar[b] "." variant, load, "cpu")) > longest) longest = cost[b]
	for (b = 1; b <= bars; b++) {
		y = top + 18 * b
		width = 220 * cost[b] / longest
		printf "<text x='%d' y='%d'>%s</text>", left, y, label[bar[b]] > chart
		printf "<rect x='%d' y='%d' width='%.0f' height='14' fill='%s'/>", left + 70, y - 12, width, (b <= bars - 2 ? "#1769aa" : "#b0b7bd") > chart
		printf "<text x='%.0f' y='%d'>%.1f</text>\n", left + 76 + width, y, cost[b] > chart
	}
}

function draw(    l, top) {
	printf "<svg xmlns='http://www.w3.org/2000/svg' width='740' height='%d' font-family='sans-serif' font-size='13'>\n", 102 * loadCount + 56 > chart
	print "<rect width='100%' height='100%' fill='white'/>" > chart
	print "<text x='10' y='20'>CPU microseconds a query: gate64's flavours and its peers. Shorter is better; each group has its own scale.</text>" > chart
	print "<text x='90' y='44'>as a DNS64</text><text x='450' y='44'>as a plain forwarder</text>" > chart
	for (l = 1; l <= loadCount; l++) {
		top = 68 + 102 * (l - 1)
		printf "<text x='10' y='%d' font-weight='bold'>%s</text>\n", top, title[loads[l]] > chart
		draw_bars(loads[l], "dns64", "unbound", "bind", 20, top)
		draw_bars(loads[l], "plain", "unbound", "dnsmasq", 380, top)
	}
	print "</svg>" > chart
}

function feature_table(    l, load) {
	print "| load | neither, µs | with 300,000 listed names | with those, 2,000 patterns and three groups | with `keep_queries '1000'` |\n|---|--:|--:|--:|--:|"
	for (l = 1; l <= loadCount; l++) {
		load = loads[l]
		printf "| %s | %.1f | %s | %s | %s |\n", title[load], figure("gate64.dns64", load, "cpu"), against("gate64.list", load, "gate64.dns64"),
			against("gate64.groups", load, "gate64.dns64"), against("gate64.queries", load, "gate64.dns64")
	}
}

function dnssec_table(    p, on, off) {
	print "| as a DNS64 | peak resident MiB without | added | CPU for a cached answer, to that without | CPU µs a forwarded query, without | with | further queries for a new zone |"
	print "|---|--:|--:|--:|--:|--:|--:|"
	for (p = 1; p <= programCount; p++) {
		on = programs[p] ".dnssec"
		off = programs[p] ".unchecked"
		if (!count[on " zones queries"]) continue
		printf "| %s | %.1f | **%.1f** | %s | %.0f | %.0f | %.1f |\n", label[programs[p]], highest(off, "peak") / 1024,
			(highest(on, "peak") - highest(off, "peak")) / 1024, against(on, "300-cached", off),
			figure(off, "300-forwarded", "cpu"), figure(on, "300-forwarded", "cpu"), figure(on, "zones", "queries")
	}
}

{
	key = $1 " " $2 " " $3
	value[key, ++count[key]] = $4 + 0
	if ($1 ~ /^native[.]/) hasNative = 1
	if ($2 != "idle" && !seen[$2]++) loads[++loadCount] = $2
}

END {
	programCount = split("gate64 " (hasNative ? "native " : "") "dnsmasq unbound bind", programs, " ")
	label["gate64"] = "JVM"
	label["native"] = "native"
	label["dnsmasq"] = "dnsmasq"
	label["unbound"] = "Unbound"
	label["bind"] = "BIND"
	title["2-cached"] = "2 a second in bursts, cached"
	title["300-cached"] = "300 a second, cached"
	title["300-forwarded"] = "300 a second, forwarded"
	title["8-cached"] = "8 outstanding, cached"
	title["flood-cached"] = "flood, cached"
	title["flood-forwarded"] = "flood, forwarded"

	if (part == "features") {
		feature_table()
	} else if (part == "dnssec") {
		dnssec_table()
	} else {
		cpu_table("dns64", "as a DNS64", "unbound", "bind")
		cpu_table("plain", "as a plain forwarder", "unbound", "dnsmasq")
		server_table()
		draw()
	}
}
