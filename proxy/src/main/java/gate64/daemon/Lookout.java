package gate64.daemon;

import gate64.resolve.blocking.BlockLists;
import gate64.system.Platform;
import java.util.function.BiConsumer;

/** Has the surroundings looked at once a second. Only a change wakes the event loop again. */
final class Lookout {
  private final Platform platform;
  private final BlockLists lists;
  private final BiConsumer<Setup, View> onChange;
  private volatile boolean looking;

  Lookout(Platform platform, BlockLists lists, BiConsumer<Setup, View> onChange) {
    this.platform = platform;
    this.lists = lists;
    this.onChange = onChange;
  }

  /** Does nothing while the last look is under way. */
  void look(Setup setup, View known) {
    if (!looking) {
      looking = true;
      platform.worker().execute(() -> platform.guarded(() -> compare(setup, known)));
    }
  }

  private void compare(Setup setup, View known) {
    boolean changed = false;
    try {
      lists.poll();
      View found = setup.surroundings.look();
      changed = !found.sameAs(known);
      if (changed) {
        platform.transport().loop().execute(() -> platform.guarded(() -> deliver(setup, found)));
      }
    } finally {
      if (!changed) {
        looking = false;
      }
    }
  }

  private void deliver(Setup setup, View found) {
    looking = false;
    onChange.accept(setup, found);
  }
}
