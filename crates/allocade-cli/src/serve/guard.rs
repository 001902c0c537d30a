//! Lets only the page itself talk to the server.

use axum::extract::{Request, State};
use axum::http::header::{self, HeaderName};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::UPLOAD_LIMIT;
use super::failure::Failure;

/// Charts place their labels with style attributes. Scripts come from this server's files only.
const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self'; \
    style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const ON_EVERY_RESPONSE: [(HeaderName, &str); 3] = [
    (header::CONTENT_SECURITY_POLICY, CONTENT_POLICY),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
];

pub async fn check(State(port): State<u16>, request: Request, next: Next) -> Response {
    let mut response = match refusal(request.headers(), port) {
        Some(failure) => failure.into_response(),
        None => next.run(request).await,
    };
    response.headers_mut().extend(ON_EVERY_RESPONSE.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

/// The Host check stops another site that points its own name at this machine; the Origin check stops one that
/// posts to this address.
fn refusal(headers: &HeaderMap, port: u16) -> Option<Failure> {
    let text = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default().to_ascii_lowercase());
    let host = text(header::HOST).unwrap_or_default();
    let (name, named_port) = host.rsplit_once(':').unwrap_or((&host, "80"));
    if !matches!(name, "127.0.0.1" | "localhost") || named_port != port.to_string() {
        return Some(Failure::new(StatusCode::FORBIDDEN, format!("Open this page as http://127.0.0.1:{port}/.")));
    }
    if text(header::ORIGIN).is_some_and(|origin| origin != format!("http://{host}")) {
        return Some(Failure::new(StatusCode::FORBIDDEN, "Requests from other sites are refused."));
    }
    let length = text(header::CONTENT_LENGTH).and_then(|length| length.parse::<u64>().ok());
    length.is_some_and(|length| length > UPLOAD_LIMIT as u64).then(Failure::too_large)
}
