//! Files attached to an invoice.

use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::audit::Audit;
use crate::ids::FileId;
use crate::limits;
use crate::refusal::Refusal;

#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct File {
    pub id: FileId,
    pub name: FileName,
    pub size: usize,
    pub description: Option<String>,
    pub added: Audit,
}

/// A name without folders, control characters or marks that reverse the text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct FileName(String);

/// Extensions of programs and scripts, for which SES refuses the whole message.
const UNMAILABLE: &str = "ade adp app asp bas bat cer chm cmd com cpl crt csh der exe fxp gadget \
    hlp hta inf ins isp its js jse ksh lib lnk mad maf mag mam maq mar mas mat mau mav maw mda mdb \
    mde mdt mdw mdz msc msh msh1 msh2 mshxml msh1xml msh2xml msi msp mst ops pcd pif plg prf prg \
    ps1 ps1xml ps2 ps2xml psc1 psc2 reg scf scr sct shb shs sys tmp url vb vbe vbs vps vsmacros \
    vss vst vsw vxd ws wsc wsf wsh xnk";

impl FileName {
    pub fn parse(given: &str) -> Result<Self, Refusal> {
        let without_folders = given.rsplit(['/', '\\']).next().unwrap_or_default();
        let visible = without_folders.replace(is_hidden_character, "");
        let name = visible.trim();
        if name.trim_matches('.').is_empty() {
            return Err(Refusal::FileName);
        }
        if name.chars().count() > limits::FILE_NAME_CHARS {
            return Err(Refusal::FileName);
        }
        Ok(Self(name.to_owned()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// In lower case, without the dot.
    pub fn extension(&self) -> Option<String> {
        self.0.rsplit_once('.').map(|(_, ending)| ending.to_lowercase())
    }

    pub fn can_be_mailed(&self) -> bool {
        let Some(extension) = self.extension() else { return true };
        !UNMAILABLE.split(' ').any(|refused| refused == extension)
    }
}

/// A control character, or a mark that changes the direction of the text.
fn is_hidden_character(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub fn check_size(bytes: usize) -> Result<(), Refusal> {
    match bytes {
        0 => Err(Refusal::FileEmpty),
        1..=limits::FILE_BYTES => Ok(()),
        _ => Err(Refusal::FileTooLarge),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_loses_its_folders_and_hidden_characters() {
        let name = |given| FileName::parse(given).map(|name| name.0);
        assert_eq!(name("C:\\Users\\me\\счёт № 7.pdf").unwrap(), "счёт № 7.pdf");
        assert_eq!(name("../../a\r\nb\u{202e}.txt").unwrap(), "ab.txt");
        assert_eq!(name("folder/.."), Err(Refusal::FileName));
        assert!(!FileName::parse("setup.EXE").unwrap().can_be_mailed());
        assert!(FileName::parse("README").unwrap().can_be_mailed());
    }
}
