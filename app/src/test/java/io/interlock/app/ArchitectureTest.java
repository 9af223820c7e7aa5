package io.interlock.app;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.conditions.ArchConditions.be;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toList;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import io.interlock.schemas.decider.Decider;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final List<String> STAGES = List.of("ingest", "te", "policy", "update", "bridge");

  /** Deciders and all that they compute with. */
  private static final DescribedPredicate<JavaClass> PURE =
      resideInAnyPackage(
          "io.interlock.schemas..",
          "io.interlock.journal.runner..",
          "io.interlock.ingest",
          "io.interlock.ingest.collectors..",
          "io.interlock.ingest.demand..",
          "io.interlock.ingest.linkstate..",
          "io.interlock.ingest.model..",
          "io.interlock.ingest.rows..",
          "io.interlock.te..",
          "io.interlock.policy..",
          "io.interlock.update..",
          "io.interlock.dataplane..");

  private static final Pattern UNREPEATABLE =
      Pattern.compile(
          String.join(
              "|",
              "java\\.lang\\.System\\.(currentTimeMillis|nanoTime|identityHashCode|getenv).*",
              "java\\.time\\.\\w+\\.now\\(.*",
              "java\\.time\\.Clock\\..*",
              "java\\.lang\\.(Math|StrictMath)\\.random.*",
              "java\\.lang\\.Thread\\.sleep.*",
              "java\\.util\\.UUID\\.randomUUID.*",
              "java\\.util\\.(Random|SplittableRandom)\\.<init>\\(\\)",
              "java\\.util\\.concurrent\\.ThreadLocalRandom\\..*",
              "java\\.security\\.SecureRandom\\..*",
              "java\\.net\\.\\w*Socket\\..*"));

  private static final ArchRule REPEATABLE =
      noClasses()
          .should()
          .accessTargetWhere(
              DescribedPredicate.<JavaAccess<?>>describe(
                  "reads a clock, a socket or chance",
                  access -> UNREPEATABLE.matcher(access.getTarget().getFullName()).matches()));

  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .withImportOption(location -> !location.contains("/io/interlock/records/"))
          .importPackages("io.interlock");

  @Test
  void noStageKnowsAnotherOrTheApplication() {
    for (String stage : STAGES) {
      String[] others =
          STAGES.stream()
              .map(other -> "io.interlock." + (other.equals(stage) ? "app" : other) + "..")
              .toArray(String[]::new);
      noClasses()
          .that()
          .resideInAnyPackage(
              "io.interlock." + stage + "..", "io.interlock.schemas..", "io.interlock.journal..")
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(others)
          .check(PRODUCT);
    }
  }

  @Test
  void noPackageDependsOnItselfThroughOthers() {
    slices().matching("io.interlock.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  /** The records' names are released, so they may repeat each other, but no other class's. */
  @Test
  void noTwoClassesShareAName() {
    Map<String, List<String>> namesakes =
        new ClassFileImporter()
            .importPackages("io.interlock").stream()
                .filter(type -> type.isTopLevelClass() && !type.getName().endsWith("package-info"))
                .collect(
                    groupingBy(JavaClass::getSimpleName, mapping(JavaClass::getName, toList())));
    assertThat(namesakes.values())
        .filteredOn(names -> !names.stream().allMatch(name -> name.contains(".records.")))
        .isNotEmpty()
        .allSatisfy(names -> assertThat(names).hasSize(1));
  }

  @Test
  void theOpenFlowDriverKnowsNothingOfEmulation() {
    forbid("bridge.openflow..", "dataplane..", "bridge.emulated..");
  }

  @Test
  void sessionsKnowNoParticularDriver() {
    for (String general : List.of("bridge", "bridge.session..", "bridge.driver..")) {
      forbid(general, "bridge.openflow..", "bridge.emulated..");
    }
  }

  @Test
  void theDispatcherKnowsNoParticularOwner() {
    forbid("update.dispatch..", "update.tcam..", "update.routing..");
  }

  @Test
  void theCheckerSharesNoLogicWithWhatItChecks() {
    forbid("dataplane..", "update..", "te..", "policy..", "bridge..", "journal..");
  }

  @Test
  void everyDeciderIsHeldToTheRulesOfPurity() {
    classes().that().implement(Decider.class).should(be(PURE)).check(PRODUCT);
  }

  @Test
  void decidersKnowNothingOfKafkaOrDevices() {
    noClasses()
        .that(PURE)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "org.apache.kafka..",
            "io.interlock.journal.client..",
            "io.interlock.journal.streams..",
            "io.netty..",
            "net.openhft..",
            "java.nio.channels..")
        .check(PRODUCT);
  }

  @Test
  void decidersReadNoClockAndNoChance() {
    REPEATABLE.check(PRODUCT.that(PURE));
  }

  @Test
  void theRuleAgainstClocksFindsOne() {
    assertThat(
            REPEATABLE
                .evaluate(new ClassFileImporter().importClasses(KafkaTopicObserver.class))
                .hasViolation())
        .isTrue();
  }

  @Test
  void everyPackageIsNullMarked() {
    assertThat(PRODUCT)
        .allSatisfy(
            type ->
                assertThat(type.getPackage().isAnnotatedWith(NullMarked.class))
                    .as(type.getPackageName())
                    .isTrue());
  }

  private static void forbid(String from, String... to) {
    noClasses()
        .that()
        .resideInAPackage("io.interlock." + from)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            Stream.of(to).map(name -> "io.interlock." + name).toArray(String[]::new))
        .check(PRODUCT);
  }
}
