package gate64.cli;

import gate64.cli.doctor.Doctor;
import gate64.cli.doctor.Report;
import gate64.config.ConfigException;
import gate64.daemon.Version;
import gate64.dns.text.Spelling;
import gate64.dns.text.Text;
import gate64.server.ListenException;
import gate64.status.JsonValue;
import gate64.status.Problem;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;

/** The command line. */
public final class Main {
  static final int SUCCESS = 0;
  static final int FAILURE = 1;
  static final int BAD_INPUT = 2;

  private static final List<String> COMMANDS =
      List.of(
          "run",
          "check",
          "status",
          "lookup",
          "doctor",
          "discover",
          "update-lists",
          "pause",
          "resume",
          "allow",
          "deny",
          "flush",
          "queries",
          "help",
          "--version");

  private static final String USAGE =
      """
      gate64: a DNS forwarder and DNS64 for home gateways

      gate64 run [--config FILE]              serve in the foreground
          --last-good FOLDER    keep a copy of FILE there, and use it if FILE is broken
      gate64 check [--config FILE]            validate, and print the settings in force
      gate64 status [--config FILE] [--json]  show what the running daemon is doing
          --prometheus          print it as metrics
      gate64 doctor [--config FILE] [--json]  test the whole set-up, and say what to mend
      gate64 lookup NAME [TYPE] [OPTION]...   ask the running daemon, and explain its reply
          --device DEVICE       answer as for this MAC address, name or address
          --server ADDR[#PORT]  ask this server instead
          --config FILE         find the daemon through this file
          --json                print the result as JSON
      gate64 update-lists [--config FILE]     download the block lists that have changed
          --due                 ask only for those that are new, old or have failed
      gate64 pause [MINUTES] [--config FILE]  lift the rules for everyone; 10 minutes unless given
          --group NAME          lift all blocking for this group instead
          --all                 lift the groups' own rules too
      gate64 resume [--config FILE]           end every pause
          --group NAME          end only this group's
      gate64 allow DOMAIN [OPTION]...         never block the domain; edits and applies FILE
      gate64 deny DOMAIN [OPTION]...          block the domain; edits and applies FILE
          --group NAME          only for this group of devices
          --remove              take the entry out again
          --config FILE         edit this file
      gate64 flush [--config FILE]            empty the cache
      gate64 queries [TEXT] [OPTION]...       show the kept queries that mention the text
          --follow              go on showing new ones
          --top                 show the day's top devices and blocked names instead
          --config FILE         find the daemon through this file
          --json                print them as JSON
      gate64 discover [OPTION]...             find the network's NAT64 prefixes (RFC 7050)
          --server ADDR[#PORT]  ask this server, not those of the network
          --config FILE         take the network's servers from this file's resolvfile
          --name NAME           ask for this name, not for ipv4only.arpa
          --trust DOMAIN        accept only prefixes that validate under this domain
          --check [IPV4]        accept no prefix through which a ping fails
          --json                print the result as JSON
      gate64 --help | --version

      FILE is /etc/config/gate64 unless given. SIGHUP reloads it and empties the cache.
      Exit status: 0 success, 1 a failure or nothing found, 2 bad usage or configuration.
      """;

  private Main() {}

  public static void main(String[] args) {
    // Any command may come to use Netty. Only the daemon listens to what it reports.
    NettyLogger.install(fault -> {});
    System.exit(run(List.of(args), System.out, System.err));
  }

  public static int run(List<String> args, PrintStream out, PrintStream err) {
    try {
      return dispatch(args, out, err);
    } catch (UsageException e) {
      err.println(Text.printable("gate64: " + e.getMessage() + "; see gate64 --help"));
      return BAD_INPUT;
    } catch (ConfigException e) {
      Problem.textsOf(e.warnings()).forEach(err::println);
      Problem.textsOf(e.errors()).forEach(err::println);
      return BAD_INPUT;
    } catch (IOException | ListenException e) {
      err.println(Text.printable("gate64: " + Text.reason(e)));
      return FAILURE;
    }
  }

  private static int dispatch(List<String> args, PrintStream out, PrintStream err)
      throws UsageException, ConfigException, IOException, ListenException {
    if (args.isEmpty()) {
      err.print(USAGE);
      return BAD_INPUT;
    }
    List<String> options = args.subList(1, args.size());
    String command = args.contains("--help") || args.contains("-h") ? "help" : args.get(0);
    switch (command) {
      case "help" -> out.print(USAGE);
      case "--version" -> out.println("gate64 " + Version.NUMBER + " (" + Version.FLAVOUR + ")");
      case "check" -> {
        return CheckCommand.run(new Arguments(options, "--config=").configFile(), out, err);
      }
      case "run" -> {
        return RunCommand.run(new Arguments(options, "--config=", "--last-good="));
      }
      case "status" -> {
        return StatusCommand.run(
            new Arguments(options, "--config=", "--json", "--prometheus"), out);
      }
      case "lookup" -> {
        return LookupCommand.run(options, out, err);
      }
      case "doctor" -> {
        return doctor(new Arguments(options, "--config=", "--json"), out);
      }
      case "update-lists" -> {
        return UpdateListsCommand.run(options, out, err);
      }
      case "pause", "resume" -> {
        return PauseCommand.run(command.equals("pause"), options, out);
      }
      case "allow", "deny" -> {
        return DomainCommand.run(command.equals("allow"), options, out);
      }
      case "flush" -> {
        JsonValue status = new Arguments(options, "--config=").daemon().ask("flush");
        out.println("emptied the cache; entries removed: " + status.get("flushed").number());
      }
      case "queries" -> {
        return QueriesCommand.run(options, out);
      }
      case "discover" -> {
        return new DiscoverCommand(options).run(out, err);
      }
      default ->
          throw new UsageException(
              "unknown command '" + command + "'" + Spelling.hint(command, COMMANDS));
    }
    return SUCCESS;
  }

  private static int doctor(Arguments arguments, PrintStream out) throws UsageException {
    Report report = Doctor.examine(arguments.configFile(), System.currentTimeMillis() / 1000);
    out.print(arguments.has("--json") ? report.json() : report.text());
    return report.hasFailure() ? FAILURE : SUCCESS;
  }
}
