package aot;

import com.oracle.svm.core.graal.meta.RuntimeConfiguration;
import com.oracle.svm.hosted.FeatureHandler;
import com.oracle.svm.hosted.HostedConfiguration;
import com.oracle.svm.hosted.code.CompileQueue;
import com.oracle.svm.hosted.meta.HostedMethod;
import com.oracle.svm.hosted.meta.HostedUniverse;
import java.util.List;
import jdk.graal.compiler.core.common.GraalOptions;
import jdk.graal.compiler.debug.DebugContext;
import jdk.graal.compiler.options.OptionValues;
import org.graalvm.nativeimage.hosted.Feature;

/**
 * Compiles the way of a cached query for speed. Under -Os each allocation and each write barrier is
 * a call; -O2 for the whole image would cost 7 MiB of flash.
 */
public final class HotCodeForSpeed implements Feature {
  @Override
  public void afterRegistration(AfterRegistrationAccess access) {
    HostedConfiguration.setInstanceIfEmpty(new Configuration());
  }

  private static final class Configuration extends HostedConfiguration {
    @Override
    public CompileQueue createCompileQueue(
        DebugContext debug,
        FeatureHandler features,
        HostedUniverse universe,
        RuntimeConfiguration runtime,
        boolean deoptimizesAll) {
      HotMethods hot = new HotMethods();
      return new CompileQueue(debug, features, universe, runtime, deoptimizesAll, List.of()) {
        @Override
        protected OptionValues getCustomizedOptions(HostedMethod method, DebugContext context) {
          return hot.servesCachedQueries(method)
              ? new OptionValues(context.getOptions(), GraalOptions.ReduceCodeSize, false)
              : context.getOptions();
        }
      };
    }
  }
}
