//! The local page. It keeps nothing: each request brings its own files and settings.

mod answers;
mod failure;
mod form;
mod guard;
mod uploads;

use std::io::ErrorKind;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::Router;
use axum::extract::{DefaultBodyLimit, Multipart, Path, State};
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use failure::Failure;
use form::Form;
use tokio::sync::Semaphore;

use crate::{Error, terminal};

const USUAL_PORT: u16 = 8750;
/// The most that one request may hold.
const UPLOAD_LIMIT: usize = 100_000_000;
/// Further requests wait with their files unread, which bounds the memory in use.
const JOBS_AT_ONCE: usize = 4;

/// What messages call the tables that are typed on the page, by the option that each stands for.
const TYPED_TABLES: [(&str, &str); 3] =
    [("units", "the table of units"), ("groups", "the table of groups"), ("limits", "the table of channels")];

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";

/// Each file's path, type and content.
const ASSETS: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("../../assets/index.html")),
    ("/icon.svg", "image/svg+xml", include_str!("../../assets/icon.svg")),
    ("/example.csv", "text/csv; charset=utf-8", include_str!("../../assets/example.csv")),
    ("/report.css", STYLE, allocade_report::STYLE),
    ("/page.css", STYLE, include_str!("../../assets/page.css")),
    ("/main.js", SCRIPT, include_str!("../../assets/main.js")),
    ("/dom.js", SCRIPT, include_str!("../../assets/dom.js")),
    ("/words.js", SCRIPT, include_str!("../../assets/words.js")),
    ("/api.js", SCRIPT, include_str!("../../assets/api.js")),
    ("/fields.js", SCRIPT, include_str!("../../assets/fields.js")),
    ("/columns.js", SCRIPT, include_str!("../../assets/columns.js")),
    ("/files.js", SCRIPT, include_str!("../../assets/files.js")),
    ("/limits.js", SCRIPT, include_str!("../../assets/limits.js")),
    ("/channels.js", SCRIPT, include_str!("../../assets/channels.js")),
    ("/saved.js", SCRIPT, include_str!("../../assets/saved.js")),
    ("/problems.js", SCRIPT, include_str!("../../assets/problems.js")),
    ("/uploads.js", SCRIPT, include_str!("../../assets/uploads.js")),
    ("/weeks.js", SCRIPT, include_str!("../../assets/weeks.js")),
    ("/experiment.js", SCRIPT, include_str!("../../assets/experiment.js")),
    ("/results.js", SCRIPT, include_str!("../../assets/results.js")),
];

/// Serves the page until the process is stopped.
pub fn run(port: Option<u16>) -> Result<(), Error> {
    let listener = listen(port)?;
    let serve = async {
        let port = listener.local_addr()?.port();
        listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(listener)?;
        // The page is of use even if nobody reads this.
        let _ =
            terminal::print(format!("Open http://127.0.0.1:{port}/ in a browser. Ctrl-C stops the page.\n").as_bytes());
        axum::serve(listener, router(port)).await
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    runtime.and_then(|runtime| runtime.block_on(serve)).map_err(|cause| Error::system("serve the page", cause))
}

fn listen(port: Option<u16>) -> Result<TcpListener, Error> {
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let listener = port.map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind);
    listener.map_err(|cause| match (port, cause.kind()) {
        (Some(port), ErrorKind::AddrInUse) => {
            Error::system(format!("listen on port {port} (try another --port)"), cause)
        }
        _ => Error::system("listen on 127.0.0.1", cause),
    })
}

fn router(port: u16) -> Router {
    let with_asset = |router: Router<_>, &(path, kind, content): &(&str, &'static str, &'static str)| {
        router.route(path, get(([(CONTENT_TYPE, kind)], content)))
    };
    (ASSETS.iter().fold(Router::new(), with_asset))
        .route("/api/choices", get(answers::choices))
        .route("/api/{question}", post(ask))
        .layer(DefaultBodyLimit::max(UPLOAD_LIMIT))
        .layer(axum::middleware::from_fn_with_state(port, guard::check))
        .with_state(Arc::new(Semaphore::new(JOBS_AT_ONCE)))
}

async fn ask(
    State(jobs): State<Arc<Semaphore>>,
    Path(question): Path<String>,
    parts: Multipart,
) -> Result<Response, Failure> {
    let turn = jobs.acquire_owned().await.map_err(|_| Failure::internal())?;
    let form = Form::read(parts).await?;
    let abandoned = StopOnDrop::default();
    let stop = abandoned.0.clone();
    let work = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        answers::answer(&question, &form, stop).into_response()
    });
    work.await.map_err(|_| Failure::internal())
}

/// Ends a job whose browser has stopped waiting.
#[derive(Default)]
struct StopOnDrop(Arc<AtomicBool>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
