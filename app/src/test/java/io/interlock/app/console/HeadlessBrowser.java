package io.interlock.app.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.security.auth.module.UnixSystem;
import io.interlock.app.ChildProcess;
import io.interlock.app.ExternalPrograms;
import java.time.Duration;
import java.util.List;
import java.util.logging.Level;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.openqa.selenium.logging.LoggingPreferences;

/** Headless Chromium, driven by keyboard alone. Every step waits for the page to allow it. */
final class HeadlessBrowser implements AutoCloseable {
  private final ChromeDriver driver;

  HeadlessBrowser() {
    ChromeOptions options =
        new ChromeOptions().setBinary(ExternalPrograms.find("chromium").toFile());
    options.addArguments(
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-dev-shm-usage",
        "--window-size=1440,900");
    if (new UnixSystem().getUid() == 0) {
      options.addArguments("--no-sandbox");
    }
    LoggingPreferences logs = new LoggingPreferences();
    logs.enable(LogType.BROWSER, Level.WARNING);
    options.setCapability(ChromeOptions.LOGGING_PREFS, logs);
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(ExternalPrograms.find("chromedriver").toFile())
                .build(),
            options);
  }

  /** Opens the console, and gives it the token when it asks. */
  void open(String url, String token) {
    driver.get(url);
    press("#banners button", "Enter token");
    type("#token", token + Keys.ENTER);
  }

  /** Presses Enter on the first such element whose text contains this. */
  void press(String selector, String text) {
    eventually(
        () -> {
          List<WebElement> found =
              driver.findElements(By.cssSelector(selector)).stream()
                  .filter(element -> element.getText().contains(text))
                  .toList();
          assertThat(found).as("%s with %s", selector, text).isNotEmpty();
          found.get(0).sendKeys(Keys.ENTER);
        });
  }

  void type(String selector, CharSequence keys) {
    eventually(() -> driver.findElement(By.cssSelector(selector)).sendKeys(keys));
  }

  /** Waits until the element shows all of these. */
  void awaitText(String selector, String... texts) {
    eventually(() -> assertThat(text(selector)).as(text("#banners")).contains(texts));
  }

  String text(String selector) {
    return driver.findElement(By.cssSelector(selector)).getText();
  }

  Object evaluate(String expression) {
    return driver.executeScript("return " + expression);
  }

  /**
   * Errors of scripts and of the content policy, apart from the refusals that ask for the token.
   */
  List<String> consoleErrors() {
    return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
        .map(LogEntry::getMessage)
        .filter(message -> !message.contains("status of 401"))
        .toList();
  }

  private static void eventually(Runnable step) {
    await()
        .atMost(ChildProcess.MAX_WAIT)
        .pollDelay(Duration.ZERO)
        .pollInSameThread()
        .ignoreExceptionsInstanceOf(WebDriverException.class)
        .untilAsserted(step::run);
  }

  @Override
  public void close() {
    driver.quit();
  }
}
