package gate64.resolve.upstream;

import gate64.resolve.stage.Query;
import gate64.system.net.ServerAddress;
import java.util.Collection;
import java.util.List;

/** Which servers a query may go to. */
public interface ServerChoice {
  /** In the owner's order; perhaps none. */
  List<ServerAddress> serversFor(Query query);

  /** Every server that a query can get. */
  Collection<ServerAddress> all();

  /** The same servers for every query. */
  static ServerChoice always(List<ServerAddress> servers) {
    return new ServerChoice() {
      @Override
      public List<ServerAddress> serversFor(Query query) {
        return servers;
      }

      @Override
      public Collection<ServerAddress> all() {
        return servers;
      }
    };
  }
}
