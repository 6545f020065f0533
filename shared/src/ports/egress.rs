//! Which addresses duebook may post to. These are pure functions: the courier resolves a name,
//! keeps the addresses that pass, and connects to those same addresses.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use url::{Host, Url};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EgressPolicy {
    Public,
    /// For the sandbox, whose receivers run on the same machine.
    PublicAndLoopback,
}

/// The special-purpose ranges: private, shared, loopback, link-local, documentation, benchmarking,
/// multicast and reserved.
const SPECIAL_V4: [(Ipv4Addr, u32); 14] = [
    (Ipv4Addr::new(0, 0, 0, 0), 8),
    (Ipv4Addr::new(10, 0, 0, 0), 8),
    (Ipv4Addr::new(100, 64, 0, 0), 10),
    (Ipv4Addr::new(127, 0, 0, 0), 8),
    (Ipv4Addr::new(169, 254, 0, 0), 16),
    (Ipv4Addr::new(172, 16, 0, 0), 12),
    (Ipv4Addr::new(192, 0, 0, 0), 24),
    (Ipv4Addr::new(192, 0, 2, 0), 24),
    (Ipv4Addr::new(192, 88, 99, 0), 24),
    (Ipv4Addr::new(192, 168, 0, 0), 16),
    (Ipv4Addr::new(198, 18, 0, 0), 15),
    (Ipv4Addr::new(198, 51, 100, 0), 24),
    (Ipv4Addr::new(203, 0, 113, 0), 24),
    (Ipv4Addr::new(224, 0, 0, 0), 3),
];

/// Within global unicast, the ranges that tunnel to IPv4 or are for documentation.
const SPECIAL_V6: [(Ipv6Addr, u32); 4] = [
    (Ipv6Addr::new(0x2001, 0, 0, 0, 0, 0, 0, 0), 23),
    (Ipv6Addr::new(0x2001, 0xdb8, 0, 0, 0, 0, 0, 0), 32),
    (Ipv6Addr::new(0x2002, 0, 0, 0, 0, 0, 0, 0), 16),
    (Ipv6Addr::new(0x3fff, 0, 0, 0, 0, 0, 0, 0), 20),
];

impl EgressPolicy {
    pub const NOT_PUBLIC: &str = "it is a private, link-local or reserved address";

    pub fn allows(self, address: IpAddr) -> bool {
        match address.to_canonical() {
            local if local.is_loopback() => self == Self::PublicAndLoopback,
            IpAddr::V4(v4) => SPECIAL_V4
                .iter()
                .all(|(net, bits)| (v4.to_bits() ^ net.to_bits()).leading_zeros() < *bits),
            IpAddr::V6(v6) => {
                v6.segments()[0] >> 13 == 0b001
                    && SPECIAL_V6
                        .iter()
                        .all(|(net, bits)| (v6.to_bits() ^ net.to_bits()).leading_zeros() < *bits)
            }
        }
    }

    /// All that can be checked without resolving a name.
    pub fn check(self, url: &str) -> Result<Url, &'static str> {
        let url = Url::parse(url).map_err(|_| "write it in full, like https://example.com/hook")?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err("it must start with https:// or http://");
        }
        if !url.username().is_empty() || url.password().is_some() {
            return Err("it must not hold a user name or password");
        }
        let literal = match url.host().ok_or("it has no host")? {
            Host::Ipv4(address) => Some(address.into()),
            Host::Ipv6(address) => Some(address.into()),
            Host::Domain(name) => {
                let local = name.trim_end_matches('.').rsplit('.').next() == Some("localhost");
                local.then_some(Ipv4Addr::LOCALHOST.into())
            }
        };
        if literal.is_some_and(|address| !self.allows(address)) {
            return Err(Self::NOT_PUBLIC);
        }
        Ok(url)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only text is parsed here: no connection is opened.
    #[test]
    fn no_spelling_of_an_inner_address_passes() {
        for host in [
            "10.1.2.3",
            "172.31.0.1",
            "192.168.0.1",
            "169.254.1.1",
            "100.64.0.1",
            "0.0.0.0",
            "255.255.255.255",
            "0xa000001",
            "167772161",
            "012.0.0.1",
            "[::]",
            "[fe80::1]",
            "[fd00::1]",
            "[::ffff:10.0.0.1]",
            "[64:ff9b::a00:1]",
            "[2002:a00:1::]",
        ] {
            let url = format!("http://{host}/hook");
            assert_eq!(
                EgressPolicy::PublicAndLoopback.check(&url),
                Err(EgressPolicy::NOT_PUBLIC),
                "{host}"
            );
        }
    }

    #[test]
    fn loopback_passes_only_in_the_sandbox() {
        for host in
            ["127.0.0.1", "127.1", "[::1]", "[::ffff:127.0.0.1]", "localhost", "a.LOCALHOST."]
        {
            let url = format!("http://{host}:9/");
            assert_eq!(EgressPolicy::Public.check(&url), Err(EgressPolicy::NOT_PUBLIC), "{host}");
            assert!(EgressPolicy::PublicAndLoopback.check(&url).is_ok(), "{host}");
        }
    }

    #[test]
    fn public_addresses_pass_and_other_schemes_do_not() {
        for url in ["https://example.com/hook", "http://172.32.0.1/", "https://[2600::1]/"] {
            assert!(EgressPolicy::Public.check(url).is_ok(), "{url}");
        }
        for url in ["ftp://example.com/", "example.com/hook", "https://me:secret@example.com/"] {
            assert!(EgressPolicy::Public.check(url).is_err(), "{url}");
        }
    }
}
