package gate64.lan.hosts;

import java.io.File;

/** A lease file, a hosts file, or a folder of hosts files. */
public record HostsSource(File path, boolean isLeases, Naming naming) {}
