//! Backup and quotas: covering rows that may need more than one site.

use crate::base::bits::BitSet;

/// At least `least` of the distinct `sites` must open.
#[derive(Clone)]
pub struct Quota {
    /// Ascending.
    pub sites: Vec<u32>,
    /// Fixed sites count.
    pub least: u32,
}

impl Quota {
    /// Whether the site is one of its own.
    pub fn has(&self, site: u32) -> bool {
        self.sites.binary_search(&site).is_ok()
    }

    /// How many more of its sites must open. It is negative if some are to spare.
    pub fn lack(&self, open: &BitSet) -> i64 {
        let count = self.sites.iter().filter(|&&site| open.contains(site)).count();
        i64::from(self.least) - count as i64
    }
}

/// What a plan needs beyond one center for each client.
#[derive(Clone)]
pub struct Needs {
    backup: Vec<u32>,
    most_backup: u32,
    own_sites: Vec<Option<u32>>,
    /// In the order in which questions and proofs number them, after the clients.
    pub quotas: Vec<Quota>,
}

impl Needs {
    /// `backup` and `own_sites` have an entry for each client, or are empty. A client whose own
    /// site is open needs no backup.
    pub fn new(backup: Vec<u32>, own_sites: Vec<Option<u32>>, quotas: Vec<Quota>) -> Self {
        Self { most_backup: backup.iter().copied().max().unwrap_or(0), backup, own_sites, quotas }
    }

    /// The most further centers that any client needs.
    pub fn most_backup(&self) -> u32 {
        self.most_backup
    }

    /// How many further centers the client needs, unless it is exempt.
    pub fn backup(&self, client: u32) -> u32 {
        self.backup.get(client as usize).copied().unwrap_or(0)
    }

    /// The site whose opening exempts the client.
    pub fn own_site(&self, client: u32) -> Option<u32> {
        self.own_sites.get(client as usize).copied().flatten().filter(|_| self.backup(client) > 0)
    }

    /// How many further centers the client needs when those sites are `open`.
    pub fn backup_among(&self, client: u32, open: &BitSet) -> u32 {
        match self.own_site(client).is_some_and(|site| open.contains(site)) {
            true => 0,
            false => self.backup(client),
        }
    }
}
