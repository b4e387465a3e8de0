# Turns lines of "SERVER LOAD FIGURE VALUE" into tables of medians, and draws the chart.

function median(key,    n, i, j, sorted) {
	n = count[key]
	for (i = 1; i <= n; i++) {
		for (j = i; j > 1 && sorted[j - 1] > value[key, i]; j--) sorted[j] = sorted[j - 1]
		sorted[j] = value[key, i]
	}
	return (sorted[int((n + 1) / 2)] + sorted[int(n / 2) + 1]) / 2
}

function cpu(server, load) {
	return (server " " load " cpu") in count ? median(server " " load " cpu") : 0
}

# Against the best peer of the same run: the median, and the range.
function against_peers(load,    own, run, s, best, cost, key, ratio, low, high) {
	own = "gate64 " load " cpu"
	key = "gate64 " load " ratio"
	for (run = 1; run <= count[own]; run++) {
		best = 0
		for (s = 1; s <= serverCount; s++) {
			cost = value[servers[s] " " load " cpu", run]
			if (servers[s] != "gate64" && cost && (!best || cost < best)) best = cost
		}
		if (!best) return ""
		ratio = value[key, ++count[key]] = value[own, run] / best
		if (run == 1 || ratio < low) low = ratio
		if (ratio > high) high = ratio
	}
	return sprintf("**%.2f** (%.2f to %.2f)", median(key), low, high)
}

function draw(load, top,    s, longest, y, width) {
	for (s = 1; s <= serverCount; s++) if (cpu(servers[s], load) > longest) longest = cpu(servers[s], load)
	printf "<text x='10' y='%d' font-weight='bold'>%s</text>\n", top, title[load] > chart
	for (s = 1; s <= serverCount; s++) {
		y = top + 18 * s
		width = longest ? 420 * cpu(servers[s], load) / longest : 0
		printf "<text x='20' y='%d'>%s</text>", y, servers[s] > chart
		printf "<rect x='100' y='%d' width='%.0f' height='14' fill='%s'/>", y - 12, width, (servers[s] == "gate64" ? "#1769aa" : "#b0b7bd") > chart
		printf "<text x='%.0f' y='%d'>%s</text>\n", 106 + width, y, (width ? sprintf("%.1f", cpu(servers[s], load)) : "no DNS64") > chart
	}
}

{
	key = $1 " " $2 " " $3
	value[key, ++count[key]] = $4 + 0
	if (!($1 in seen)) seen[servers[++serverCount] = $1]
}

END {
	split("cached cached64 forwarded dns64", loads, " ")
	title["cached"] = "cached A"
	title["cached64"] = "cached DNS64 AAAA"
	title["forwarded"] = "forwarded, distinct"
	title["dns64"] = "DNS64, distinct"

	print "| load | server | CPU µs/query | of best peer | queries/s | loss % | median ms | 99% ms |"
	print "|---|---|--:|--:|--:|--:|--:|--:|"
	for (l = 1; l <= 4; l++) {
		for (s = 1; s <= serverCount; s++) {
			key = servers[s] " " loads[l] " "
			cost = cpu(servers[s], loads[l])
			if (!cost) continue
			printf "| %s | %s | %.2f | %s | %.0f | %.2f | %.2f | %.2f |\n", title[loads[l]], servers[s], cost,
				(servers[s] == "gate64" ? against_peers(loads[l]) : ""),
				median(key "rate"), median(key "loss"), median(key "p50"), median(key "p99")
		}
	}

	print "\n| server | peak resident MiB | anonymous MiB | first answer ms |\n|---|--:|--:|--:|"
	for (s = 1; s <= serverCount; s++)
		printf "| %s | %.1f | %.1f | %.0f |\n", servers[s], median(servers[s] " memory peak") / 1024,
			median(servers[s] " memory anonymous") / 1024, median(servers[s] " startup ms")

	step = 18 * serverCount + 30
	printf "<svg xmlns='http://www.w3.org/2000/svg' width='600' height='%d' font-family='sans-serif' font-size='13'>\n", 4 * step + 40 > chart
	print "<rect width='100%' height='100%' fill='white'/>" > chart
	print "<text x='10' y='20'>CPU microseconds per query. Shorter is better; each load has its own scale.</text>" > chart
	for (l = 1; l <= 4; l++) draw(loads[l], 48 + (l - 1) * step)
	print "</svg>" > chart
}
