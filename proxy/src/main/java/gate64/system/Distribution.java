package gate64.system;

import java.io.File;

/** What differs between OpenWrt and a system with systemd. */
public final class Distribution {
  private static final boolean IS_OPENWRT = new File("/etc/rc.common").exists();

  private Distribution() {}

  public static boolean isOpenWrt() {
    return IS_OPENWRT;
  }

  /** The command that starts, restarts or reloads a service. */
  public static String serviceCommand(String name, String action) {
    return isOpenWrt() ? "service " + name + " " + action : "systemctl " + action + " " + name;
  }

  public static String logCommand(String name) {
    return isOpenWrt() ? "logread -e " + name : "journalctl -u " + name;
  }

  public static String updateListsCommand() {
    return isOpenWrt() ? "service gate64 update_lists" : "gate64 update-lists";
  }

  /** What the owner does to set an option in the section of that name. */
  public static String howToSet(String section, String option, String value) {
    return isOpenWrt()
        ? "run: uci set gate64."
            + section
            + "."
            + option
            + "="
            + value
            + " && uci commit gate64 && service gate64 reload"
        : "set option "
            + option
            + " '"
            + value
            + "' in the "
            + section
            + " section, and run: systemctl reload gate64";
  }
}
