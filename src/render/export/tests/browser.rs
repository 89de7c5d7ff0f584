//! Headless Chromium, driven through its debugging pipe so that keys are pressed as a user presses them.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{output, tool, written};

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --remote-debugging-pipe";
/// Only a browser that has hung takes so long to answer.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Browser {
    process: Child,
    messages: Receiver<Value>,
    folder: TempDir,
    tab: Option<Value>,
    calls: usize,
    /// The exceptions, warnings and requests since the page was opened.
    pub events: Vec<Value>,
}

impl Browser {
    pub fn start() -> Option<Browser> {
        let (chromium, shell) = (tool(&["chromium", "chromium-browser", "google-chrome"])?, tool(&["sh"])?);
        let (folder, is_root) = (tempfile::tempdir().unwrap(), output(Command::new("id").arg("-u"), "id") == "0\n");
        // Chromium reads the descriptor 3 and writes 4.
        let mut process = Command::new(shell)
            .args(["-c", r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#])
            .arg(chromium)
            .args(FLAGS.split(' ').chain(is_root.then_some("--no-sandbox")))
            .args([&format!("--user-data-dir={}", folder.path().join("profile").display()), "about:blank"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let ((sender, messages), pipe) = (channel(), BufReader::new(process.stdout.take().unwrap()));
        std::thread::spawn(move || {
            pipe.split(0).map_while(Result::ok).try_for_each(|it| sender.send(serde_json::from_slice(&it).unwrap()))
        });
        let mut browser = Browser { process, messages, folder, tab: None, calls: 0, events: vec![] };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let mut attached = browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}));
        browser.tab = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        Some(browser)
    }

    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.calls += 1;
        let (id, mut message) = (self.calls, json!({"id": self.calls, "method": method, "params": parameters}));
        if let Some(tab) = &self.tab {
            message["sessionId"] = tab.clone();
        }
        self.process.stdin.as_ref().unwrap().write_all(format!("{message}\0").as_bytes()).unwrap();
        let mut answer = self.wait_for(|message| message["id"] == id);
        assert!(answer["error"].is_null(), "{method}: {answer}");
        answer["result"].take()
    }

    fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let message = self.messages.recv_timeout(PATIENCE).expect("Chromium has stopped answering");
            if is_wanted(&message) {
                return message;
            }
            self.events.push(message);
        }
    }

    pub fn open(&mut self, page: &str) {
        let path = written(self.folder.path(), &format!("{}.html", self.calls), page);
        self.events.clear();
        self.call("Page.navigate", json!({"url": format!("file://{}", path.display())}));
        let is_loaded = |message: &Value| message["method"] == "Page.loadEventFired";
        if !self.events.iter().any(is_loaded) {
            self.wait_for(is_loaded);
        }
    }

    pub fn press(&mut self, key: &str) {
        for kind in ["keyDown", "keyUp"] {
            self.call("Input.dispatchKeyEvent", json!({"type": kind, "key": key}));
        }
    }

    pub fn value(&mut self, expression: &str) -> Value {
        let options = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut answer = self.call("Runtime.evaluate", options);
        assert!(answer["exceptionDetails"].is_null(), "{answer}");
        answer["result"]["value"].take()
    }

    /// The text that is not hidden.
    pub fn text(&mut self) -> String {
        self.value("document.body.innerText").as_str().unwrap().to_owned()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Waiting closes the pipe, which ends the browser unless it has hung.
        if std::thread::panicking() {
            let _ = self.process.kill();
        }
        let _ = self.process.wait();
    }
}
