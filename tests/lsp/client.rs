//! An editor's side of the protocol, for the tests and the benchmark.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Client {
    pub server: Child,
    output: BufReader<ChildStdout>,
    /// The address of the folder that the files are in.
    pub root: String,
    /// The number of the last request or version.
    count: i64,
    /// The notifications that have come since the last edit.
    heard: Vec<Value>,
    /// The version of each file that has been edited.
    versions: HashMap<String, i64>,
}

/// The position of the first `marker` in `text`, in UTF-16 units.
pub fn position(text: &str, marker: &str) -> Value {
    let before = &text[..text.find(marker).unwrap_or_else(|| panic!("no `{marker}`"))];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({ "line": before.matches('\n').count(), "character": column })
}

impl Client {
    /// Starts a server with `root` as its workspace, and initialises it as a recent editor would.
    pub fn start(root: &Path, environment: &[(&str, &str)]) -> Client {
        let capabilities = json!({
            "textDocument": {
                "hover": { "contentFormat": ["markdown", "plaintext"] },
                "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
                "publishDiagnostics": { "relatedInformation": true },
                "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } },
                "rename": { "prepareSupport": true },
            },
        });
        let mut client = Client::spawn(root, &[], environment);
        client.initialize(json!({ "rootUri": client.root, "capabilities": capabilities }));
        client
    }

    pub fn spawn(root: &Path, arguments: &[&str], environment: &[(&str, &str)]) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_irisrs"));
        command.arg("lsp").args(arguments).envs(environment.iter().copied());
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let root = format!("file://{}", root.canonicalize().unwrap().display()).replace(' ', "%20");
        Client { server, output, root, count: 0, heard: Vec::new(), versions: HashMap::new() }
    }

    /// Gives the capabilities of the server.
    pub fn initialize(&mut self, params: Value) -> Value {
        let offered = self.request("initialize", params)["result"]["capabilities"].take();
        assert_eq!(offered["hoverProvider"], true);
        self.notify("initialized", json!({}));
        offered
    }

    pub fn uri(&self, file: &str) -> String {
        format!("{}/{file}", self.root)
    }

    pub fn send(&mut self, body: &str) {
        let input = self.server.stdin.as_mut().unwrap();
        input
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())
            .unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The first message from now on that is `wanted`.
    pub fn receive(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            self.output
                .read_line(&mut header)
                .and_then(|_| self.output.read_line(&mut header))
                .unwrap();
            let length =
                header.trim().strip_prefix("Content-Length: ").expect("the server has ended");
            let mut body = vec![0; length.parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            if wanted(&message) {
                return message;
            }
            self.heard.push(message);
        }
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        let id = self.count;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string(),
        );
        self.receive(|message| message["id"] == id)
    }

    /// The result of a request about a position.
    pub fn ask(&mut self, method: &str, file: &str, position: Value) -> Value {
        let params = json!({ "textDocument": { "uri": self.uri(file) }, "position": position });
        let mut reply = self.request(method, params);
        assert!(reply["error"].is_null(), "{reply}");
        reply["result"].take()
    }

    pub fn open(&mut self, file: &str, text: &str) {
        self.versions.remove(file);
        let document =
            json!({ "uri": self.uri(file), "languageId": "irisrs", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    /// Sends one change: a `text`, with or without a `range`.
    pub fn change(&mut self, file: &str, change: Value) {
        self.count += 1;
        self.heard.clear();
        self.versions.insert(file.into(), self.count);
        let document = json!({ "uri": self.uri(file), "version": self.count });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        self.notify("textDocument/didChange", params);
    }

    /// The diagnostics of `file`, once it is checked to its end.
    pub fn diagnostics(&mut self, file: &str) -> Vec<Value> {
        let uri = self.uri(file);
        let version = self.versions.get(file).copied().unwrap_or(0);
        let is_final = |message: &Value| {
            let params = &message["params"];
            // What was said of an earlier text may have crossed the edit on its way.
            let is_current = params["version"].as_i64().is_none_or(|said| said == version);
            params["uri"] == uri && params["complete"] != false && is_current
        };
        let heard = self.heard.iter().position(is_final).map(|at| self.heard.remove(at));
        let message = heard.unwrap_or_else(|| self.receive(is_final));
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// The number of the process that checks, if one document is open.
    #[cfg(target_os = "linux")]
    pub fn worker(&self) -> String {
        self.workers().pop().unwrap_or_default()
    }

    #[cfg(target_os = "linux")]
    pub fn workers(&self) -> Vec<String> {
        let id = self.server.id();
        let is_child = |name: &String| {
            let status =
                std::fs::read_to_string(format!("/proc/{name}/status")).unwrap_or_default();
            status.contains(&format!("PPid:\t{id}\n"))
        };
        let names = std::fs::read_dir("/proc").unwrap().flatten();
        names.filter_map(|entry| entry.file_name().into_string().ok()).filter(is_child).collect()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.stdin.take();
        // After a failure, it may still owe an answer that takes hours.
        if std::thread::panicking() {
            self.server.kill().ok();
        }
        self.server.wait().ok();
    }
}
