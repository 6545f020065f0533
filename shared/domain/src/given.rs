//! A field of a patch, which may be left out, cleared or set.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Given<T> {
    #[default]
    Absent,
    Null,
    Is(T),
}

impl<T> Given<T> {
    pub fn get(&self) -> Option<&T> {
        match self {
            Self::Is(value) => Some(value),
            Self::Absent | Self::Null => None,
        }
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }

    pub fn and_then<U>(&self, convert: impl FnOnce(&T) -> Given<U>) -> Given<U> {
        match self {
            Self::Absent => Given::Absent,
            Self::Null => Given::Null,
            Self::Is(value) => convert(value),
        }
    }

    pub fn map<U>(&self, convert: impl FnOnce(&T) -> U) -> Given<U> {
        self.and_then(|value| Given::Is(convert(value)))
    }
}

impl<T: Clone> Given<T> {
    pub fn value(&self) -> Option<T> {
        self.get().cloned()
    }

    /// For a list that an update replaces: null is the empty list.
    pub fn or_empty(&self) -> Option<T>
    where
        T: Default,
    {
        (!self.is_absent()).then(|| self.value().unwrap_or_default())
    }

    /// Writes into an optional field. Null empties it.
    pub fn set(&self, field: &mut Option<T>) {
        if !self.is_absent() {
            *field = self.value();
        }
    }

    /// Writes into a field that always has a value. Null leaves it alone.
    pub fn overwrite(&self, field: &mut T) {
        if let Self::Is(value) = self {
            field.clone_from(value);
        }
    }

    /// Writes into a field that always has a value. Null makes it zero, off or empty.
    pub fn set_or_reset(&self, field: &mut T)
    where
        T: Default,
    {
        if let Some(value) = self.or_empty() {
            *field = value;
        }
    }
}

/// Sets the field whatever it holds now: `None` clears it.
impl<T> From<Option<T>> for Given<T> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Self::Is)
    }
}
